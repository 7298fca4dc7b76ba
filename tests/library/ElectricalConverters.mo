package ElectricalConverters "Converters against their transfer ratios and the balance of power"
  import Trimtab.Electrical.*;

  model HBridges "The averaged bridge gives (2 duty - 1) V, and the switched one has the same mean"
    Sources.ConstantVoltage link[2](each V = 24);
    Sources.ConstantVoltage lift(V = 7) "Keeps the negative rail off ground, where a missing term would hide";
    Converters.AveragedHBridge averaged(duty = 2 * time - 0.5);
    Converters.SwitchedHBridge switched(gate = time < 0.7);
    Resistor load[2](each R = 3);
    Ground ground;
    Real mean(start = 0, fixed = true) "Integral of the switched voltage";
  equation
    connect(lift.n, ground.p);
    connect(lift.p, link[1].n);
    connect(lift.p, link[2].n);
    connect(link[1].p, averaged.p);
    connect(link[1].n, averaged.n);
    connect(averaged.a, load[1].p);
    connect(averaged.b, load[1].n);
    connect(link[2].p, switched.p);
    connect(link[2].n, switched.n);
    connect(switched.a, load[2].p);
    connect(switched.b, load[2].n);
    der(mean) = load[2].v;

    assert(abs(load[1].v - 24 * min(max(4 * time - 2, -1), 1)) < 1e-9, "averaged voltage");
    assert(abs(averaged.a.v + averaged.b.v - 38) < 1e-9, "common mode");
    for k in 1:2 loop
      assert(abs(link[k].v * link[k].i + load[k].v * load[k].i) < 1e-9, "power");
    end for;
    when terminal() then
      assert(abs(mean - (2 * 0.7 - 1) * 24) < 1e-4, "switched mean");
    end when;
    annotation(experiment(StopTime = 1));
  end HBridges;

  model Inverters "Six-step switching gives thirds of the link voltage, and sinusoidal duties a constant link current"
    constant Real shift[3] = {0, 1, 2} * 2 * Trimtab.Constants.pi / 3;
    Sources.ConstantVoltage link(V = 300);
    Sources.ConstantVoltage lift(V = 7);
    Converters.AveragedInverter averaged(duty = {0.5 + 0.4 * cos(time - shift[k]) for k in 1:3});
    Converters.AveragedInverter saturated(phases = 2, duty = {1.5, -0.5});
    Converters.SwitchedInverter switched(gate = {cos(time - shift[k]) > 0 for k in 1:3});
    Resistor sineLoad[3](each R = 10);
    Resistor stepLoad[3](each R = 10);
    Star star[2];
    Ground ground;
  equation
    connect(lift.n, ground.p);
    connect(lift.p, link.n);
    connect(link.p, averaged.p);
    connect(link.n, averaged.n);
    connect(link.p, saturated.p);
    connect(link.n, saturated.n);
    connect(link.p, switched.p);
    connect(link.n, switched.n);
    connect(averaged.ac, sineLoad.p);
    connect(sineLoad.n, star[1].p);
    connect(switched.ac, stepLoad.p);
    connect(stepLoad.n, star[2].p);

    assert(abs(sineLoad[2].v - 120 * cos(time - shift[2])) < 1e-9, "averaged phase voltage");
    assert(abs(averaged.p.i - 1.5 * 120 ^ 2 / 10 / 300) < 1e-9, "averaged link current");
    assert(abs(averaged.p.i + averaged.n.i) < 1e-9, "return current");
    assert(abs(saturated.ac[1].v - 307) + abs(saturated.ac[2].v - 7) < 1e-9, "saturation");
    assert(abs(switched.p.i - 300 / 15) < 1e-9, "switched link current");
    when {time > 0.1, time > 1, time > 2, time > 3} then
      assert(abs(stepLoad[1].v - (if time < 0.5 then 200 elseif time < 1.5 then 100 elseif time < 2.5 then -100 else -200)) < 1e-9,
        "six-step voltage");
    end when;
    annotation(experiment(StopTime = 6.3));
  end Inverters;

  model Venturini "Venturini's duties give half the voltage at another frequency, and the supply sees a resistor"
    constant Real shift[3] = {0, 1, 2} * 2 * Trimtab.Constants.pi / 3;
    Sources.ThreePhaseVoltage supply(lineVoltage = 100 * sqrt(1.5), frequency = 1);
    Converters.AveragedMatrixConverter converter;
    Resistor load[3](each R = 5);
    Star star;
    Ground ground;
    Real wanted[3] = {50 * cos(17 * time - shift[k]) for k in 1:3};
  equation
    connect(supply.n, ground.p);
    connect(supply.p, converter.supply);
    connect(converter.load, load.p);
    connect(load.n, star.p);

    for k in 1:3 loop
      converter.duty[k, :] = {(1 + 2 * wanted[k] * supply.p[line].v / 100 ^ 2) / 3 for line in 1:3};
      assert(abs(load[k].v - wanted[k]) < 1e-9, "output voltage");
      assert(abs(converter.supply[k].i - supply.p[k].v / 20) < 1e-9, "input current");
    end for;
    annotation(experiment(StopTime = 1));
  end Venturini;

  model Sequence "The sequencer gives each state its share, centred in the period, and the converter follows it"
    Sources.ConstantVoltage line[4](V = {1, 10, 100, 1000});
    Star star(phases = 4);
    Converters.Sequencer sequencer(period = 0.1, steps = 4, outputs = 2, counts = 100,
      dwell = {0, 0.2, 0.297, 0.503}, state = [4, 4; 1, 2; 3, 2; 3, 1]);
    Converters.SwitchedMatrixConverter converter(inputs = 4, outputs = 2);
    Resistor load(R = 2);
    Ground ground;
    Real area(start = 0, fixed = true) "Integral of the load's voltage";
    Real moment(start = 0, fixed = true) "Its first moment about the middle of the run";
  equation
    connect(line.n, star.p);
    connect(star.n, ground.p);
    connect(line.p, converter.supply);
    connect(sequencer.connection, converter.connection);
    connect(converter.load[1], load.p);
    connect(converter.load[2], load.n);
    der(area) = load.v;
    der(moment) = (time - 0.5) * load.v;

    assert(abs(line.v * line.i + load.v * load.i) < 1e-9, "power");
    assert(sequencer.connection[1] < 4, "a state with no time was played");
    when terminal() then
      assert(abs(area - (0.2 * (1 - 10) + 0.3 * (100 - 10) + 0.5 * (100 - 1))) < 1e-5, "mean, with the dwell rounded to a tick");
      assert(abs(moment) < 1e-4, "symmetry");
    end when;
    annotation(experiment(StopTime = 1, Tolerance = 1e-9));
  end Sequence;

  model LongDwell "Fails: fit in the period"
    Converters.Sequencer sequencer(period = 0.1, steps = 2, outputs = 1, dwell = {time, 0.5}, state = [1; 2]);
    annotation(experiment(StopTime = 1));
  end LongDwell;

  model OpenOutput "Fails: sum to 1"
    Converters.AveragedMatrixConverter converter(inputs = 1, outputs = 1, duty = [1 - time]);
    Ground ground;
  equation
    connect(ground.p, converter.supply[1]);
    annotation(experiment(StopTime = 1));
  end OpenOutput;

  model MissingInput "Fails: an input that does not exist"
    Converters.SwitchedMatrixConverter converter(inputs = 1, outputs = 1, connection = {if time < 0.5 then 1 else 2});
    Ground ground;
  equation
    connect(ground.p, converter.supply[1]);
    annotation(experiment(StopTime = 1));
  end MissingInput;
end ElectricalConverters;
