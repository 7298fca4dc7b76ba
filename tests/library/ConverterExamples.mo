package ConverterExamples "The physics of the two matrix converter examples"
  import Trimtab.Constants.pi;

  block Spectrum "The fundamental and the distortion of a signal from 0.05 s to 0.09 s"
    parameter Real frequency;
    input Real u;
    Real sine(start = 0, fixed = true) "Peak of the part in phase with a sine";
    Real cosine(start = 0, fixed = true) "Peak of the part that leads it";
    Real square(start = 0, fixed = true) "Twice the mean square";
    Real amplitude = sqrt(sine ^ 2 + cosine ^ 2);
    Real distortion = sqrt(max(square / max(amplitude ^ 2, 1e-9) - 1, 0)) "All but the fundamental, relative to it";
  protected
    Real weighted = if time > 0.05 then 2 / 0.04 * u else 0;
  equation
    der(sine) = weighted * sin(2 * pi * frequency * time);
    der(cosine) = weighted * cos(2 * pi * frequency * time);
    der(square) = weighted * u;
  end Spectrum;

  model Quality "Sinusoidal currents, drawn in phase with the voltage, of the size that the load's impedance gives"
    input Real supplyCurrent[3];
    input Real loadCurrent[3];
    constant Real expected = 250 / sqrt(15 ^ 2 + (2 * pi * 25 * 0.01) ^ 2);
    Spectrum supply[3](each frequency = 50, u = supplyCurrent);
    Spectrum load[3](each frequency = 25, u = loadCurrent);
  equation
    when terminal() then
      for k in 1:3 loop
        assert(sin(atan2(supply[k].cosine, supply[k].sine) + (k - 1) * 2 * pi / 3 + pi / 2) > cos(pi / 180), "within a degree of the voltage");
        assert(supply[k].distortion < 0.05, "distortion of the supply current");
        assert(abs(load[k].amplitude / expected - 1) < 0.015, "load current");
        assert(load[k].distortion < 0.03, "distortion of the load current");
        assert(abs(400 * sqrt(2 / 3) * supply[k].amplitude / (15 * load[k].amplitude ^ 2) - 1) < 0.01, "power");
      end for;
    end when;
  end Quality;

  model TwoLevel "The matrix converter"
    extends MatrixConverter;
    Quality quality(supplyCurrent = supplyCurrent, loadCurrent = loadCurrent);
    annotation(experiment(StopTime = 0.09, Interval = 1e-4));
  end TwoLevel;

  model ThreeLevel "The three-level matrix converter, whose star point stays put"
    extends ThreeLevelMatrixConverter;
    Quality quality(supplyCurrent = supplyCurrent, loadCurrent = loadCurrent);
  equation
    assert(abs(neutral.n.v) < 30, "star point");
    annotation(experiment(StopTime = 0.09, Interval = 1e-4));
  end ThreeLevel;

  model Means "Over a period, the states give the wanted voltages, and load the supply as a resistor would"
    parameter Integer steps;
    input Real dwell[steps];
    input Integer state[steps, 3];
    input Real amplitude;
    output Real voltage[3] = {326 * cos(100 * pi * time - shift[k]) for k in 1:3};
  protected
    constant Real shift[3] = {0, 1, 2} * 2 * pi / 3;
    Real middle[4] = cat(1, {326 * cos(100 * pi * (time + 1e-4) - shift[k]) for k in 1:3}, {0}) "Inputs half a period on";
    Real wanted[3] = {amplitude * cos(2 * pi * 37 * (time + 2e-4) - shift[k]) for k in 1:3};
    Real duty[3, 4] = {{sum(if state[step, k] == line then dwell[step] else 0 for step in 1:steps) for line in 1:4} for k in 1:3};
    Real mean[3] = duty * middle;
    Real drawn[4] = wanted * duty "Input currents with a load of 1 ohm";
  equation
    when sample(0, 2e-4) then
      assert(min(dwell) > -1e-9 and abs(sum(dwell) - 1) < 1e-9, "the dwell times fill the period");
      assert(max(abs(mean - fill(sum(mean) / 3, 3) - wanted)) < 1e-6, "output voltages");
      assert(max(abs(drawn - (amplitude / 326) ^ 2 * middle)) < 1e-6, "input currents");
    end when;
  end Means;

  model Controllers "Each controller alone, from no voltage to the most, through every sector and region"
    Real amplitude = 282 * time / 0.4;
  protected
    MatrixConverter.Controller two(amplitude = amplitude, frequency = 37, voltage = twoMeans.voltage, current = zeros(3));
    ThreeLevelMatrixConverter.Controller three(amplitude = amplitude, frequency = 37, voltage = threeMeans.voltage, current = zeros(3));
    Means twoMeans(steps = 5, dwell = two.dwell, state = two.state, amplitude = amplitude);
    Means threeMeans(steps = 10, dwell = three.dwell, state = three.state, amplitude = amplitude);
    Integer visits[5, 6](each start = 0, each fixed = true) "Of each region and sector";
  equation
    when sample(0, 2e-4) then
      visits = pre(visits) + {{if three.locator.region == r and three.locator.sector == s then 1 else 0 for s in 1:6} for r in 1:5};
      for step in 1:4 loop
        assert(sum(if two.state[step, k] == two.state[step + 1, k] then 0 else 1 for k in 1:3) == 1, "one commutation a step");
      end for;
    end when;
    when terminal() then
      assert(min(visits) > 0, "every case was tried");
    end when;
    annotation(experiment(StopTime = 0.4));
  end Controllers;
end ConverterExamples;
