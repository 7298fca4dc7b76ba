package BlockSources "Sources, noise and tables"
  import Trimtab.Blocks.Sources;
  import Trimtab.Blocks.Random;
  import Trimtab.Blocks.Tables;
  import Trimtab.Constants.pi;

  function near "Compares without making events"
    input Real actual;
    input Real expected;
    input Real tolerance = 1e-12;
    output Boolean close;
  algorithm
    close := abs(actual - expected) <= tolerance;
  end near;

  model Waveforms "Each source against its formula"
    Sources.Constant fixed(k = 3);
    Sources.IntegerConstant whole(k = -4);
    Sources.BooleanConstant truth(k = false);
    Sources.Expression expression(y = time ^ 2);
    Sources.Step step(height = 2, offset = 1, startTime = 0.3);
    Sources.BooleanStep flip(startValue = true, startTime = 0.3);
    Sources.Ramp ramp(height = 2, duration = 0.5, offset = 1, startTime = 0.2);
    Sources.Ramp sudden(duration = 0, startTime = 0.2);
    Sources.Sine sine(amplitude = 2, frequency = 3, phase = pi / 2, offset = 1, startTime = 0.1);
    Sources.Sawtooth sawtooth(amplitude = 2, frequency = 5, offset = 1, startTime = 0.1);
    Sources.Triangle triangle(amplitude = 2, frequency = 4);
    Sources.Pulse pulse(amplitude = 3, frequency = 5, duty = 0.25, offset = -1);
    Sources.BooleanPulse clock(frequency = 5, duty = 0.25, startTime = 0.2);
    Real area(start = 0, fixed = true);
  equation
    der(area) = pulse.y;
    when sample(0.005, 0.01) then
      assert(near(fixed.y, 3), "fixed.y");
      assert(whole.y == -4 and not truth.y, "constants");
      assert(near(expression.y, time * time), "expression.y");
      assert(near(step.y, if time > 0.3 then 3 else 1), "step.y");
      assert(flip.y == (time < 0.3), "flip.y");
      assert(near(ramp.y, min(max(1 + 4 * (time - 0.2), 1), 3)), "ramp.y");
      assert(near(sudden.y, if time > 0.2 then 1 else 0), "sudden.y");
      assert(near(sine.y, if time > 0.1 then 1 + 2 * cos(6 * pi * (time - 0.1)) else 1), "sine.y");
      assert(near(sawtooth.y, if time > 0.1 then 1 + 10 * mod(time - 0.1, 0.2) else 1), "sawtooth.y");
      assert(near(triangle.y, 4 / pi * asin(sin(8 * pi * time)), 1e-9), "triangle.y");
      assert(near(pulse.y, if mod(time, 0.2) < 0.05 then 2 else -1), "pulse.y");
      assert(clock.y == (time > 0.2 and mod(time, 0.2) < 0.05), "clock.y");
    end when;
    when terminal() then
      assert(near(area, -0.25, 1e-6), "area");
    end when;
    annotation(experiment(StopTime = 1));
  end Waveforms;

  model LateStart "A waveform has the right phase in a run that starts long after it"
    Sources.Sawtooth sawtooth(frequency = 10);
  equation
    when terminal() then
      assert(near(sawtooth.y, 0.5, 1e-9), "sawtooth.y");
    end when;
    annotation(experiment(StopTime = 2000.55, StartTime = 2000.03));
  end LateStart;

  model Generator "The 10000th state from 1 is the check value that the C++ standard gives for minstd_rand"
    function advance
      input Integer steps;
      output Integer state = 1;
    algorithm
      for i in 1:steps loop
        state := Random.next(state);
      end for;
    end advance;
  equation
    when terminal() then
      assert(advance(10000) == 399268537, "state");
      assert(Random.next(2147483646) == 2147483647 - 48271, "largest state");
    end when;
    annotation(experiment(StopTime = 1));
  end Generator;

  model Noise "Moments of 10000 samples are within four standard errors, and seeds are unrelated"
    parameter Real period = 1e-4;
    Sources.UniformNoise a(period = period, seed = 1, yMin = -1, yMax = 3);
    Sources.UniformNoise twin(period = period, seed = 1, yMin = -1, yMax = 3);
    Sources.UniformNoise b(period = period, seed = 2);
    Sources.NormalNoise normal(period = period, seed = 3, mean = 5, deviation = 2);
    Real z = (normal.y - 5) / 2;
    Real mean[7](each start = 0, each fixed = true);
  equation
    when sample(0, period) then
      mean = pre(mean) + period * {a.y, (a.y - 1) ^ 2, (a.y - 1) * b.y, (a.y - 1) * (pre(a.y) - 1), z, z ^ 2, z ^ 4};
      assert(a.y > -1 and a.y < 3, "limits");
      assert(near(twin.y, a.y, 0), "twin.y");
    end when;
    when terminal() then
      assert(near(mean[1], 1, 0.047), "uniform mean");
      assert(near(mean[2], 4 / 3, 0.048), "uniform variance");
      assert(near(mean[3], 0, 0.027), "correlation of two seeds");
      assert(near(mean[4], 0, 0.054), "correlation of neighbours");
      assert(near(mean[5], 0, 0.04), "normal mean");
      assert(near(mean[6], 1, 0.057), "normal variance");
      assert(near(mean[7], 3, 0.4), "normal kurtosis");
    end when;
    annotation(experiment(StopTime = 1));
  end Noise;

  model LookUp "Tables reproduce piecewise linear and bilinear functions"
    Real u = 8 * time - 3;
    Tables.Table1D held(points = {-2, -1, 0, 0.5, 3}, values = {2, 1, 0, 0.5, 3}, u = u);
    Tables.Table1D continued(points = {-2, 0, 3}, values = {2, 0, 3}, extrapolate = true, u = u);
    Tables.Table2D surface(points1 = {-1, 0, 2}, points2 = {0, 1}, values = {{1, 2}, {0, 2}, {2, 6}},
      u1 = u, u2 = time);
    Tables.Table2D wide(points1 = {0, 1}, points2 = {0, 0.5}, values = {{0, 0}, {0, 0.5}}, extrapolate = true,
      u1 = u, u2 = time);
    Real inside = min(max(u, -1), 2);
  equation
    assert(near(held.y, abs(min(max(u, -2), 3))), "held.y");
    assert(near(continued.y, abs(u)), "continued.y");
    assert(near(surface.y, abs(inside) + (2 + inside) * time), "surface.y");
    assert(near(wide.y, u * time), "wide.y");
    annotation(experiment(StopTime = 1));
  end LookUp;

  model OverTime "A table in the model and one in a file, each with a jump"
    parameter String file = "tests/library/data/playback.txt";
    Tables.TimeTable linear(times = {0.5, 1, 1, 2}, values = {1, 2, -1, 0});
    Tables.TimeTable held(times = {0, 1, 2}, values = {5, 7, 8}, interpolation = Tables.Interpolation.hold);
    Tables.Playback played(fileName = file, columns = {2, 3});
    Tables.Playback looped(fileName = file, columns = {3}, interpolation = Tables.Interpolation.hold,
      repeat = true, startTime = 0.5);
    Real area(start = 0, fixed = true);
  equation
    der(area) = played.y[1];
    when sample(0.05, 0.1) then
      assert(near(linear.y, if time < 1 then max(2 * time, 1) else min(time - 2, 0)), "linear.y");
      assert(near(held.y, if time < 1 then 5 elseif time < 2 then 7 else 8), "held.y");
      assert(near(played.y[1], if time < 1 then 2 * time else min(time - 2, 0)), "played.y[1]");
      assert(near(played.y[2], if time < 1 then 5 + time else min(6 + time, 8)), "played.y[2]");
      assert(near(looped.y[1], if mod(time - 0.5, 2) < 1 then 5 else 7), "looped.y[1]");
    end when;
    when terminal() then
      assert(near(area, 0.5, 1e-6), "area");
    end when;
    annotation(experiment(StopTime = 4, Tolerance = 1e-9));
  end OverTime;

  model Unordered "Fails: each greater than the last"
    Tables.Table1D table(points = {0, 2, 1}, u = time);
    annotation(experiment(StopTime = 1));
  end Unordered;

  model Backwards "Fails: times must not decrease"
    Tables.TimeTable table(times = {0, 2, 1}, values = {1, 2, 3});
    annotation(experiment(StopTime = 1));
  end Backwards;

  model NoFile "Fails: absent.txt"
    Tables.Playback played(fileName = "tests/library/data/absent.txt");
    annotation(experiment(StopTime = 1));
  end NoFile;
end BlockSources;
