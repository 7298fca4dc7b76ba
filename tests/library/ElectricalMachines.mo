package ElectricalMachines "Machines against their equivalent circuits and the balance of energy"
  import Trimtab.Constants.pi;
  import Trimtab.Electrical.*;
  import Trimtab.Mechanics.Rotational;

  model DCStart "A voltage step starts the DC machine along two exponentials, here with poles at 20 and 80 per second"
    Sources.ConstantVoltage source(V = 12);
    Machines.DCMachine machine(R = 2, L = 0.02, k = 0.08, J = 2e-4, phi(fixed = true), w(fixed = true));
    Ground ground;
  equation
    connect(source.p, machine.p);
    connect(source.n, machine.n);
    connect(source.n, ground.p);

    assert(abs(machine.w - 150 * (1 - (4 * exp(-20 * time) - exp(-80 * time)) / 3)) < 1e-3, "speed");
    assert(abs(source.i + 10 * (exp(-20 * time) - exp(-80 * time))) < 1e-4, "current");
    annotation(experiment(StopTime = 0.4, Tolerance = 1e-8));
  end DCStart;

  model InductionSlip "At a steady slip the torque and current are those of the per-phase equivalent circuit"
    constant Real slip = 0.1;
    constant Real Rr = 1.05 / slip;
    constant Real Xr = 2.5 + 9.42 "Reactance around the rotor's mesh";
    constant Real R = 1.79 + 9.42 ^ 2 * Rr / (Rr ^ 2 + Xr ^ 2) "Resistance seen from the terminals";
    constant Real X = 1.85 + 9.42 - 9.42 ^ 2 * Xr / (Rr ^ 2 + Xr ^ 2) "Reactance seen from the terminals";
    constant Real squared = 40 ^ 2 / 3 / (R ^ 2 + X ^ 2) "Square of the RMS current";
    Sources.ThreePhaseVoltage supply(lineVoltage = 40, frequency = 50);
    Machines.InductionMachine machine(Rs = 1.79, Rr = 1.05, Lls = 1.85 / (100 * pi), Llr = 2.5 / (100 * pi),
      Lm = 9.42 / (100 * pi), polePairs = 2);
    Rotational.Sources.ConstantSpeed shaft(w = (1 - slip) * 50 * pi);
    Ground ground;
  equation
    connect(supply.n, ground.p);
    connect(supply.p, machine.ac);
    connect(machine.flange, shaft.flange);

    when terminal() then
      assert(abs(shaft.flange.tau - 3 * squared * (R - 1.79) / (50 * pi)) < 1e-5, "torque");
      assert(abs(machine.ac[2].i - sqrt(2 * squared) * sin(100 * pi * time - 2 * pi / 3 - atan2(X, R))) < 1e-4, "current");
    end when;
    annotation(experiment(StopTime = 0.5, Tolerance = 1e-8));
  end InductionSlip;

  model InductionStart "Started on line, it reaches synchronous speed, and its energy is accounted for"
    Sources.ThreePhaseVoltage supply(lineVoltage = 400, frequency = 50);
    Sensors.Power power;
    Machines.InductionMachine machine(Rs = 1, Rr = 1.5, Lls = 4e-3, Llr = 6e-3, Lm = 0.1, polePairs = 3, J = 0.05,
      phi(fixed = true), w(fixed = true));
    Ground ground;
    Real stored(start = 0, fixed = true) "Energy supplied less the windings' heat";
  equation
    connect(supply.n, ground.p);
    connect(supply.p, power.p);
    connect(power.n, machine.ac);
    der(stored) = power.y - machine.ac.i * machine.ac.i - 1.5 * 1.5 * machine.ir * machine.ir;

    assert(abs(stored - 0.05 * machine.w ^ 2 / 2 - 0.75 * (machine.psis * machine.is + machine.psir * machine.ir)) < 0.01, "energy");
    when terminal() then
      assert(abs(machine.w - 100 * pi / 3) < 1e-3, "speed");
    end when;
    annotation(experiment(StopTime = 0.6, Tolerance = 1e-8));
  end InductionStart;

  model MagnetGenerator "Open, it gives its back EMF; shorted, a salient machine brakes with the textbook torque"
    constant Real we = 3 * 100 "Electrical speed";
    Machines.PermanentMagnetMachine open(Rs = 0.5, Ld = 2e-3, flux = 0.1, polePairs = 3);
    Machines.PermanentMagnetMachine shorted(Rs = 0.5, Ld = 2e-3, Lq = 5e-3, flux = 0.1, polePairs = 3);
    Rotational.Sources.ConstantSpeed shaft[2](each w = 100);
    Resistor meter[3](each R = 1e5);
    Star star[2];
    Ground ground;
  equation
    connect(open.flange, shaft[1].flange);
    connect(open.ac, meter.p);
    connect(meter.n, star[1].p);
    connect(star[1].n, ground.p);
    connect(shorted.flange, shaft[2].flange);
    connect(shorted.ac, star[2].p);
    connect(star[2].n, ground.p);

    when terminal() then
      assert(abs(meter[2].v + we * 0.1 * sin(we * time - 2 * pi / 3)) < 1e-2, "back EMF");
      assert(abs(shaft[2].flange.tau + 1.5 * 3 * 0.5 * we * 0.1 ^ 2 * (0.5 ^ 2 + (we * 5e-3) ^ 2) / (0.5 ^ 2 + we ^ 2 * 2e-3 * 5e-3) ^ 2) < 1e-4,
        "braking torque");
    end when;
    annotation(experiment(StopTime = 0.15, Tolerance = 1e-8));
  end MagnetGenerator;

  model MagnetCoast "Coasting into unequal resistors, its kinetic energy all becomes heat or field"
    Machines.PermanentMagnetMachine machine(Rs = 0.5, Ld = 2e-3, Lq = 5e-3, flux = 0.1, polePairs = 3, J = 2e-3,
      phi(fixed = true), w(start = 100, fixed = true));
    Resistor load[3](R = {1, 2, 3});
    Star star;
    Ground ground;
    Real heat(start = 0, fixed = true);
  equation
    connect(machine.ac, load.p);
    connect(load.n, star.p);
    connect(star.n, ground.p);
    der(heat) = {1.5, 2.5, 3.5} * (load.i .* load.i);

    assert(abs(heat + 1e-3 * machine.w ^ 2 + 0.75 * (2e-3 * machine.id ^ 2 + 5e-3 * machine.iq ^ 2) - 10) < 1e-4, "energy");
    when terminal() then
      assert(heat > 9.9, "it has stopped");
    end when;
    annotation(experiment(StopTime = 0.2, Tolerance = 1e-8));
  end MagnetCoast;

  model Capability "Flat out, a servo motor follows each part of its curve; within the curve it obeys"
    constant Real rated = log(12 / 10) / 0.02 "When the torque 12 - 0.02 w has brought a unit inertia to 100 rad/s";
    Machines.ServoMotor motor[3](each stallTorque = 12, each ratedTorque = 10, each ratedSpeed = 100, each maxSpeed = 200,
      u = {50, -50, 2});
    Rotational.Inertia inertia[3](each J = 1, each phi(fixed = true), each w(fixed = true));
  equation
    connect(motor.flange, inertia.flange_a);

    assert(time > rated or abs(inertia[1].w - 600 * (1 - exp(-0.02 * time))) < 1e-3, "sloping torque");
    assert(time < rated or time > rated + 15 or abs(inertia[1].w ^ 2 / 2 - 5000 - 1000 * (time - rated)) < 0.1, "constant power");
    assert(time < rated + 16 or abs(inertia[1].w - 200.2) < 1e-3, "top speed");
    assert(abs(inertia[1].w + inertia[2].w) < 1e-3, "reverse");
    assert(abs(inertia[3].w - 2 * time) < 1e-3, "within the curve");
    annotation(experiment(StopTime = 30, Tolerance = 1e-9));
  end Capability;
end ElectricalMachines;
