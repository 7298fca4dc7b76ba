package ElectricalCircuits "Passive parts, sources, sensors and switches against circuit theory"
  import Trimtab.Constants.pi;
  import Trimtab.Electrical.*;

  model SeriesResonance "A step into R, L and C rings as a second-order system and conserves energy"
    constant Real decay = 2 / (2 * 0.1) "R / 2L";
    constant Real ringing = sqrt(1 / (0.1 * 1e-3) - decay ^ 2) "Damped frequency";
    Sources.ConstantVoltage source(V = 10);
    Sensors.Power power(wires = 1);
    Sensors.Current current;
    Resistor resistor(R = 2);
    Inductor inductor(L = 0.1, i(fixed = true));
    Capacitor capacitor(C = 1e-3, v(fixed = true));
    Sensors.Voltage voltage;
    Sensors.Potential potential;
    Ground ground;
    Real stored(start = 0, fixed = true) "Energy supplied less the resistor's heat";
  equation
    connect(source.p, power.p[1]);
    connect(power.n[1], current.p);
    connect(current.n, resistor.p);
    connect(resistor.n, inductor.p);
    connect(inductor.n, capacitor.p);
    connect(capacitor.n, ground.p);
    connect(source.n, ground.p);
    connect(voltage.p, resistor.p);
    connect(voltage.n, resistor.n);
    connect(potential.p, capacitor.p);
    der(stored) = power.y - voltage.y * current.y;

    assert(abs(current.y - 10 / (0.1 * ringing) * exp(-decay * time) * sin(ringing * time)) < 1e-5, "current");
    assert(abs(potential.y - 10 * (1 - exp(-decay * time) * (cos(ringing * time) + decay / ringing * sin(ringing * time)))) < 1e-4,
      "capacitor voltage");
    assert(abs(stored - 0.1 * inductor.i ^ 2 / 2 - 1e-3 * capacitor.v ^ 2 / 2) < 1e-6, "energy");
    annotation(experiment(StopTime = 0.2, Tolerance = 1e-9));
  end SeriesResonance;

  model Superposition "Voltage sources in series and current sources in parallel add up at a node"
    Sources.SineVoltage sineVoltage(amplitude = 2, frequency = 3, phase = pi / 2, offset = 1);
    Sources.Voltage signalVoltage(u = 5 * time);
    Sources.ConstantCurrent constantCurrent(I = 0.5);
    Sources.SineCurrent sineCurrent(amplitude = 3, frequency = 2, phase = pi, offset = 4);
    Sources.Current signalCurrent(u = time ^ 2);
    Resistor series(R = 3);
    Resistor shunt(R = 6);
    Ground ground;
  equation
    connect(sineVoltage.n, ground.p);
    connect(sineVoltage.p, signalVoltage.n);
    connect(signalVoltage.p, series.p);
    connect(series.n, shunt.p);
    connect(shunt.n, ground.p);
    connect(constantCurrent.p, ground.p);
    connect(constantCurrent.n, shunt.p);
    connect(sineCurrent.p, ground.p);
    connect(sineCurrent.n, shunt.p);
    connect(signalCurrent.p, shunt.p);
    connect(signalCurrent.n, ground.p);

    assert(abs(shunt.v - 2 / 3 * (1 + 2 * cos(6 * pi * time) + 5 * time) - 2 * (4.5 - 3 * sin(4 * pi * time) - time ^ 2)) < 1e-9,
      "node voltage");
    annotation(experiment(StopTime = 1));
  end Superposition;

  model ThreePhase "A balanced load takes constant power, and an unbalanced one shifts its star as Millman says"
    Sources.ThreePhaseVoltage supply(lineVoltage = 400, frequency = 50, phase = 0.3);
    Sensors.Power power;
    Resistor resistor[3](each R = 4);
    Inductor inductor[3](each L = 3 / (100 * pi));
    Star star;
    Resistor unbalanced[3](R = {1, 2, 2});
    Star shifted;
    Ground ground;
  initial equation
    inductor[1].i = 0;
    inductor[2].i = 0;
  equation
    connect(supply.n, ground.p);
    connect(supply.p, power.p);
    connect(power.n, resistor.p);
    connect(resistor.n, inductor.p);
    connect(inductor.n, star.p);
    connect(supply.p, unbalanced.p);
    connect(unbalanced.n, shifted.p);

    assert(abs(supply.p[1].v - supply.p[2].v - 400 * sqrt(2) * sin(100 * pi * time + 0.3 + pi / 6)) < 1e-9, "line voltage");
    assert(abs(shifted.n.v - supply.p[1].v / 4) < 1e-9, "unbalanced star");
    assert(time < 0.04 or abs(power.y - 400 ^ 2 * 4 / 25) < 0.1, "power");
    annotation(experiment(StopTime = 0.06, Tolerance = 1e-8));
  end ThreePhase;

  model Rectifier "A diode and a switch follow their straight-line characteristics"
    Sources.SineVoltage source(amplitude = 5, frequency = 1);
    Switches.Diode diode(forwardVoltage = 0.7, onResistance = 0.5, offConductance = 0);
    Switches.Switch switch(onResistance = 1, offConductance = 0.01, closed = time > 0.3);
    Resistor diodeLoad(R = 2);
    Resistor switchLoad(R = 4);
    Ground ground;
  equation
    connect(source.n, ground.p);
    connect(source.p, diode.p);
    connect(diode.n, diodeLoad.p);
    connect(diodeLoad.n, ground.p);
    connect(source.p, switch.p);
    connect(switch.n, switchLoad.p);
    connect(switchLoad.n, ground.p);

    assert(abs(diode.i - max(source.v - 0.7, 0) / 2.5) < 1e-6, "diode");
    assert(abs(switch.i - source.v / (if time > 0.3 then 5 else 104)) < 1e-9, "switch");
    annotation(experiment(StopTime = 2));
  end Rectifier;

  model Freewheel "When the switch opens the diode takes the coil's current, until that has fallen to zero"
    constant Real opening = 10 * (1 - exp(-1)) "Current when the switch opens";
    Sources.ConstantVoltage source(V = 10);
    Switches.Switch switch(closed = time < 0.1);
    Switches.Diode diode(forwardVoltage = 1);
    Inductor inductor(L = 0.1, i(fixed = true));
    Resistor resistor(R = 1);
    Ground ground;
  equation
    connect(source.n, ground.p);
    connect(source.p, switch.p);
    connect(switch.n, inductor.p);
    connect(inductor.n, resistor.p);
    connect(resistor.n, ground.p);
    connect(diode.p, ground.p);
    connect(diode.n, inductor.p);

    assert(abs(inductor.i - (if time < 0.1 then 10 * (1 - exp(-10 * time)) else max((opening + 1) * exp(1 - 10 * time) - 1, 0))) < 1e-3,
      "current");
    annotation(experiment(StopTime = 0.5, Tolerance = 1e-8));
  end Freewheel;
end ElectricalCircuits;
