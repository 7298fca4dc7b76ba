package BlockDynamics "Continuous and sampled dynamics"
  import Trimtab.Blocks.Continuous;
  import Trimtab.Blocks.Discrete;
  import Trimtab.Blocks.Discretisation;
  import Trimtab.Constants.pi;

  function near "Compares without making events"
    input Real actual;
    input Real expected;
    input Real tolerance = 1e-12;
    output Boolean close;
  algorithm
    close := abs(actual - expected) <= tolerance;
  end near;

  model StepResponses "Linear blocks against their responses in closed form"
    Continuous.Integrator integrator(k = 2, yStart = 1, u = cos(time));
    Continuous.Derivative derivative(k = 2, timeConstant = 0.1, u = 5 + 3 * time);
    Continuous.FirstOrder lag(k = 2, timeConstant = 0.5, yStart = 1, u = 1);
    Continuous.SecondOrder resonant(k = 2, w = 5, damping = 0.6, u = 1);
    Continuous.TransferFunction strict(numerator = {100}, denominator = {2, 12, 50}, u = 1);
    Continuous.TransferFunction lead(numerator = {3, 1}, denominator = {1, 2}, u = 1);
    Continuous.TransferFunction static(numerator = {3}, denominator = {2}, u = time);
    Continuous.TransferFunction twice(denominator = {1, 0, 0}, u = 1);
    Continuous.StateSpace oscillator(A = {{0, 1}, {-4, 0}}, B = {{0}, {4}}, C = {{1, 0}, {0, 1}}, D = {{0}, {3}},
      xStart = {0, 2}, u = {1});
    Real ringing = 2 - 2 * exp(-3 * time) * (cos(4 * time) + 0.75 * sin(4 * time));
  equation
    assert(near(integrator.y, 1 + 2 * sin(time), 1e-6), "integrator.y");
    assert(near(derivative.y, 6 * (1 - exp(-10 * time)), 1e-5), "derivative.y");
    assert(near(lag.y, 2 - exp(-2 * time), 1e-6), "lag.y");
    assert(near(resonant.y, ringing, 1e-6), "resonant.y");
    assert(near(strict.y, ringing, 1e-6), "strict.y");
    assert(near(lead.y, 0.5 + 2.5 * exp(-2 * time), 1e-6), "lead.y");
    assert(near(static.y, 1.5 * time), "static.y");
    assert(near(twice.y, time ^ 2 / 2, 1e-6), "twice.y");
    assert(near(oscillator.y[1], 1 - cos(2 * time) + sin(2 * time), 1e-6), "oscillator.y[1]");
    assert(near(oscillator.y[2], 3 + 2 * sin(2 * time) + 2 * cos(2 * time), 1e-6), "oscillator.y[2]");
    annotation(experiment(StopTime = 2, Tolerance = 1e-9));
  end StepResponses;

  model Pade "The first order has its closed form, and higher ones delay a sine, however short the delay"
    Continuous.PadeDelay first(delayTime = 0.2, n = 1, u = 1);
    Continuous.PadeDelay fifth(delayTime = 0.1, n = 5, u = sin(10 * time));
    Continuous.PadeDelay brief(delayTime = 1e-4, n = 6, u = sin(10 * time));
    Continuous.PadeDelay edge(delayTime = 0.1, u = sin(30 * time));
  equation
    assert(near(first.y, 1 - 2 * exp(-10 * time), 1e-6), "first.y");
    when sample(0.5, 0.05) then
      assert(near(fifth.y, sin(10 * (time - 0.1)), 1e-6), "fifth.y");
      assert(near(brief.y, sin(10 * (time - 1e-4)), 1e-6), "brief.y");
      assert(near(edge.y, sin(30 * (time - 0.1)), 0.03), "edge.y");
    end when;
    annotation(experiment(StopTime = 1, Tolerance = 1e-9));
  end Pade;

  model Limited "An integrator leaves its limit as soon as its input turns"
    Continuous.LimitedIntegrator integrator(yMax = 1, yMin = -0.5, u = if time < 2 then 1 else -1);
  equation
    assert(near(integrator.y, max(min(min(time, 1), 3 - time), -0.5), 1e-6), "integrator.y");
    annotation(experiment(StopTime = 5, Tolerance = 1e-9));
  end Limited;

  model Controllers "Each term of a PID controller, a closed loop, and the integral at a limit"
    Continuous.PID open(kp = 2, ki = 3, kd = 0.5, filterTime = 0.1, proportionalWeight = 0.5, derivativeWeight = 0,
      useFeedForward = true, reference = 4 * time, measurement = time, feedForward = 7);
    Continuous.PI closed(kp = 2, ki = 4, reference = 1, measurement = plant.y);
    Continuous.FirstOrder plant(timeConstant = 0.5, u = closed.y);
    Continuous.PI limited(kp = 2, ki = 4, yMax = 1, reference = 1, measurement = 0);
  equation
    assert(near(open.y, 2 * time + 4.5 * time ^ 2 - 0.5 * (1 - exp(-10 * time)) + 7, 1e-5), "open.y");
    // The controller's zero cancels the plant's pole.
    assert(near(plant.y, 1 - exp(-4 * time), 1e-6), "plant.y");
    assert(near(limited.y, 1), "limited.y");
    assert(near(limited.integral, 1 - exp(-2 * time), 1e-6), "limited.integral");
    annotation(experiment(StopTime = 2, Tolerance = 1e-9));
  end Controllers;

  model Holds "Holds, delays and changes of rate, fed with a ramp"
    parameter Real period = 0.1;
    Integer k = integer(time / period) "Number of the latest sample";
    Discrete.ZeroOrderHold hold(period = period, u = time);
    Discrete.UnitDelay unit(period = period, yStart = -1, u = hold.y);
    Discrete.Delay three(period = period, n = 3, yStart = -1, u = time);
    Discrete.Delay one(period = period, yStart = -1, u = time);
    Discrete.RateTransition slower(inputPeriod = period, period = 3 * period, u = hold.y);
    Discrete.RateTransition faster(inputPeriod = 3 * period, period = period, yStart = -1, u = slower.y);
    Discrete.MovingAverage average(period = period, n = 4, u = time);
    Discrete.RateLimiter limiter(period = period, rising = 2, falling = 1, u = if time < 0.95 then 1 else -5);
    Discrete.UnitDelay counter(period = period, u = counter.y + 1);
  equation
    when sample(period / 2, period) then
      assert(near(hold.y, k * period), "hold.y");
      assert(near(unit.y, if k < 1 then -1 else (k - 1) * period), "unit.y");
      assert(near(one.y, unit.y), "one.y");
      assert(near(three.y, if k < 3 then -1 else (k - 3) * period), "three.y");
      assert(near(slower.y, 3 * div(k, 3) * period), "slower.y");
      assert(near(faster.y, if k < 3 then -1 else 3 * (div(k, 3) - 1) * period), "faster.y");
      assert(near(average.y, if k < 3 then k * (k + 1) / 8 * period else (k - 1.5) * period), "average.y");
      assert(near(limiter.y, min({0.2 * (k + 1), 1, 1.9 - 0.1 * k})), "limiter.y");
      assert(near(counter.y, k), "counter.y");
    end when;
    annotation(experiment(StopTime = 2));
  end Holds;

  model UnrelatedRates "Fails: whole multiple"
    Discrete.RateTransition transition(inputPeriod = 0.2, period = 0.3, u = time);
    annotation(experiment(StopTime = 1));
  end UnrelatedRates;

  model Calculus "Sampled integrals of a ramp, and differences of polynomials"
    parameter Real period = 0.1;
    Real t = period * floor(time / period) "Time of the latest sample";
    Discrete.Integrator integrator[3](each period = period, each k = 2, each yStart = 1, each u = time + 1,
      method = {Discrete.Integration.forwardEuler, Discrete.Integration.backwardEuler, Discrete.Integration.trapezoid});
    Discrete.Integrator limited(period = period, yMax = 0.35, u = if time < 0.95 then 1 else -1);
    Discrete.Integrator decay(period = period, yStart = 1, u = -decay.y);
    Discrete.Differentiator exact[6](each period = period, order = 1:6, u = {(1 + time) ^ n for n in 1:6});
    Discrete.Differentiator inexact[6](each period = period, order = 1:6, u = {time ^ (n + 1) for n in 1:6});
    Discrete.Differentiator still(period = period, order = 6, u = 5);
  equation
    when sample(period / 2, period) then
      assert(near(integrator[1].y, (1 + t) ^ 2 - period * t), "integrator[1].y");
      assert(near(integrator[2].y, (1 + t) ^ 2 + period * t), "integrator[2].y");
      assert(near(integrator[3].y, (1 + t) ^ 2), "integrator[3].y");
      assert(near(limited.y, max(min({t, 0.35, 1.35 - t}), -0.35)), "limited.y");
      assert(near(decay.y, 0.9 ^ (t / period)), "decay.y");
      assert(near(still.y, 0), "still.y");
    end when;
    when sample(6.5 * period, period) then
      for n in 1:6 loop
        assert(near(exact[n].y, n * (1 + t) ^ (n - 1), 1e-9), "exact");
        // The error term of the formula is period^n times the next derivative, over n + 1.
        assert(near(inexact[n].y, (n + 1) * t ^ n - product(j * period for j in 1:n), 1e-9), "error term");
      end for;
    end when;
    annotation(experiment(StopTime = 2));
  end Calculus;

  model DifferenceEquations "Transfer functions in z, and those converted from s, against their step responses"
    parameter Real period = 0.1;
    Integer k = integer(time / period) "Number of the latest sample";
    Real t = k * period;
    Discrete.TransferFunction lag(period = period, denominator = {2, -1}, u = 1);
    Discrete.TransferFunction direct(period = period, numerator = {1, 0}, denominator = {1, -0.5}, u = 1);
    Discrete.TransferFunction static(period = period, numerator = {3}, denominator = {2}, u = time);
    Discrete.TransferFunction looped(period = period, numerator = {0.5}, denominator = {1, -1}, u = 1 - looped.y);
    Discrete.StateSpace system(period = period, A = {{1, 1}, {0, 1}}, B = {{0.5}, {1}}, C = {{1, 0}}, D = {{2}},
      xStart = {3, 0}, u = {1});
    Discrete.DiscretisedTransferFunction ringing(period = period, numerator = {100}, denominator = {2, 12, 50},
      method = Discrete.Conversion.zeroOrderHold, u = 1);
    Discrete.DiscretisedTransferFunction lead(period = period, numerator = {3, 1}, denominator = {1, 2},
      method = Discrete.Conversion.zeroOrderHold, u = 1);
    Discrete.DiscretisedTransferFunction stiff(period = period, numerator = {1e4}, denominator = {1, 10001, 1e4},
      method = Discrete.Conversion.zeroOrderHold, u = 1);
    Discrete.DiscretisedTransferFunction thrice(period = period, denominator = {1, 0, 0, 0},
      method = Discrete.Conversion.zeroOrderHold, u = 1);
    Discrete.DiscretisedTransferFunction bilinear(period = period, denominator = {0.2, 1}, u = 1);
  equation
    when sample(period / 2, period) then
      assert(near(lag.y, 1 - 0.5 ^ k), "lag.y");
      assert(near(direct.y, 2 - 0.5 ^ k), "direct.y");
      assert(near(static.y, 1.5 * t), "static.y");
      assert(near(looped.y, 1 - 0.5 ^ k), "looped.y");
      assert(near(system.y[1], 5 + k ^ 2 / 2), "system.y[1]");
      assert(near(ringing.y, 2 - 2 * exp(-3 * t) * (cos(4 * t) + 0.75 * sin(4 * t))), "ringing.y");
      assert(near(lead.y, 0.5 + 2.5 * exp(-2 * t)), "lead.y");
      assert(near(stiff.y, 1 - (1e4 * exp(-t) - exp(-1e4 * t)) / 9999, 1e-10), "stiff.y");
      assert(near(thrice.y, t ^ 3 / 6, 1e-10), "thrice.y");
      assert(near(bilinear.y, 1 - 0.8 * 0.6 ^ k), "bilinear.y");
    end when;
    annotation(experiment(StopTime = 2));
  end DifferenceEquations;

  model Prewarped "A prewarped notch removes its frequency exactly"
    Discrete.DiscretisedTransferFunction notch(period = 0.1, numerator = {1, 0, 400}, denominator = {1, 20, 400},
      prewarp = 20, u = sin(20 * time));
  equation
    when sample(6, 0.1) then
      assert(near(notch.y, 0, 1e-9), "notch.y");
    end when;
    annotation(experiment(StopTime = 7));
  end Prewarped;

  model Spindle "Equations 5.1 and 5.2 of Üşenmez's thesis, to the digits printed, and the exact pole"
    parameter Real speed[2, 2] = Discretisation.zeroOrderHold({1}, {0.07, 0.008}, 1e-3);
    parameter Real angle[2, 3] = Discretisation.zeroOrderHold({1}, {0.07, 0.008, 0}, 1e-3);
  equation
    assert(near(speed[1, 2], 0.01428, 5e-6), "speed[1, 2]");
    assert(near(speed[2, 2], -exp(-0.008 / 0.07 * 1e-3), 1e-15), "speed[2, 2]");
    assert(near(angle[1, 2], 7.143e-6, 5e-10), "angle[1, 2]");
    assert(near(angle[1, 3], 7.142e-6, 5e-10), "angle[1, 3]");
    assert(near(angle[2, 2], -2, 5e-4), "angle[2, 2]");
    assert(near(angle[2, 3], 0.9999, 5e-5), "angle[2, 3]");
    annotation(experiment(StopTime = 1));
  end Spindle;

  model Improper "Fails: numerator must not have more coefficients"
    Discrete.TransferFunction ahead(period = 0.1, numerator = {1, 0, 0}, denominator = {1, 1}, u = 1);
    annotation(experiment(StopTime = 1));
  end Improper;

  model LeadingZero "Fails: first coefficient must not be zero"
    Continuous.TransferFunction filter(denominator = {0, 1, 1}, u = 1);
    annotation(experiment(StopTime = 1));
  end LeadingZero;

  model SampledControllers "Each term of a sampled PID controller, and each kind of anti-windup"
    parameter Real period = 0.1;
    Integer k = integer(time / period) "Number of the latest sample";
    Discrete.PID open(period = period, kp = 2, ki = 3, kd = 0.5, filterTime = 0.1, useFeedForward = true,
      reference = time, measurement = -1, feedForward = 7);
    Discrete.PI limited[3](each period = period, each kp = 2, each ki = 4, each yMax = 1,
      antiWindup = {Discrete.AntiWindup.clamping, Discrete.AntiWindup.backCalculation, Discrete.AntiWindup.none},
      each reference = if time < 0.95 then 1 else -0.1, each measurement = 0);
    Discrete.PI proportional(period = period, kp = 2, yMax = 1, antiWindup = Discrete.AntiWindup.backCalculation,
      reference = 1, measurement = 0);
  equation
    when sample(period / 2, period) then
      assert(near(open.y, 2 * (0.1 * k + 1) + 0.3 * (k + 1) * (1 + 0.05 * k) + 0.5 * (1 - 0.5 ^ k) + 7), "open.y");
      assert(near(limited[1].y, if k < 10 then 1 else -0.2 - 0.04 * (k - 9)), "limited[1].y");
      assert(near(limited[2].integral, 0.6 * (1 - 0.8 ^ min(k + 1, 10)) - 0.04 * max(k - 9, 0)),
        "limited[2].integral");
      assert(near(limited[3].y, 1), "limited[3].y");
      assert(near(limited[3].integral, 0.4 * min(k + 1, 10) - 0.04 * max(k - 9, 0)), "limited[3].integral");
      assert(near(proportional.integral, 0), "proportional.integral");
    end when;
    annotation(experiment(StopTime = 2));
  end SampledControllers;
end BlockDynamics;
