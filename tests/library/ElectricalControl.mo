package ElectricalControl "The drives' loops against what they are designed to do"
  import Trimtab.Constants.pi;
  import Trimtab.Electrical.*;

  model Tuning "Driven at its crossover, the open loop has a gain of 1 and the phase margin asked for"
    Control.TunedPI regulator(a = 0.015, b = 6, crossover = 400 * pi, period = 1e-4, reference = cos(400 * pi * time), measurement = 0);
    Real current(start = 0, fixed = true);
    Real phasor[2](each start = 0, each fixed = true) "Of the current over the last cycle";
  equation
    0.015 * der(current) = regulator.y - 6 * current;
    der(phasor) = (if time > 0.025 then 400 * current else 0) * {cos(400 * pi * time), -sin(400 * pi * time)};
    when terminal() then
      assert(abs(sqrt(phasor * phasor) - 1) < 0.003, "gain");
      assert(abs(atan2(phasor[2], phasor[1]) + 2 * pi / 3) < 0.003, "phase");
    end when;
    annotation(experiment(StopTime = 0.03));
  end Tuning;

  model TooFast "Fails: No PI controller has this phase margin"
    Control.TunedPI regulator(a = 1, crossover = 2000, period = 1e-3, reference = 0, measurement = 0);
    annotation(experiment(StopTime = 0.01));
  end TooFast;

  model Orientation "On a locked rotor the currents follow their references, and the torque is that of an aligned flux"
    Sources.ConstantVoltage link(V = 100);
    Converters.AveragedInverter inverter;
    Machines.InductionMachine machine(Rs = 1, Rr = 2, Lls = 5e-3, Llr = 5e-3, Lm = 0.045, polePairs = 2);
    Trimtab.Mechanics.Rotational.Fixed lock;
    Ground ground;
    Control.CurrentLoop currents(R = 2.62, Ld = 9.5e-3, dcVoltage = 100, crossover = 1000, period = 2e-4,
      reference = {2, 3}, current = machine.ac.i);
    Control.RotorFluxEstimator estimator(rotorTime = 0.025, maxCurrent = 5, period = 2e-4, shaftAngle = 0.4);
  equation
    connect(link.p, inverter.p);
    connect(link.n, inverter.n);
    connect(link.n, ground.p);
    connect(inverter.ac, machine.ac);
    connect(machine.flange, lock.flange);
    connect(currents.duty, inverter.duty);
    connect(currents.measured, estimator.current);
    connect(estimator.angle, currents.angle);

    when terminal() then
      assert(abs(machine.is * machine.is - 13) < 0.01, "current");
      assert(abs(estimator.magnetising - 2) < 0.005, "flux");
      assert(abs(machine.tau - 3 * 0.045 ^ 2 / 0.05 * 2 * 3) < 0.002, "torque");
    end when;
    annotation(experiment(StopTime = 0.25));
  end Orientation;

  model Displacement "The lag settles where it cancels a leading current, and the accumulator keeps time"
    Control.PhaseAccumulator phase(period = 1e-3, u = -50);
    Control.DisplacementLoop displacement(period = 1e-3, ratedCurrent = 10);
    Real along[2] = {cos(100 * pi * time), sin(100 * pi * time)};
  equation
    displacement.voltage = 300 * along;
    displacement.current = 10 * along + (2 - 10 * tan(pre(displacement.lag))) * {-along[2], along[1]};

    // The latest sample is at 0.103 s, and is the 104th.
    when terminal() then
      assert(abs(phase.y - 0.8 * 2 * pi) < 1e-9, "accumulator");
      assert(abs(displacement.angle - (0.175 * 2 * pi - atan(0.2))) < 1e-5, "angle");
      assert(abs(displacement.available - 150 * sqrt(3 / 1.04)) < 1e-3, "available voltage");
    end when;
    annotation(experiment(StopTime = 0.1035));
  end Displacement;
end ElectricalControl;
