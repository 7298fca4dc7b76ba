package MechanicalTransmissions "Trimtab.Mechanics.Transmissions against closed forms and conservation laws"
  import Trimtab.Constants.pi;
  import Trimtab.Mechanics.{Rotational, Translational};
  import Trimtab.Mechanics.Transmissions.*;

  model Rotor = Rotational.Inertia(phi(fixed = true), w(fixed = true)) "A shaft with a known start";
  model Slide = Translational.Mass(s(fixed = true), v(fixed = true)) "A mass with a known start";

  model Rigid "Each load is felt at the motor by the square of its ratio"
    Rotational.Sources.ConstantTorque drive(tau = 30);
    Rotor motor(J = 1);
    Gear gear(ratio = -3);
    Rotational.Inertia geared(J = 18) "Felt as 2";
    Belt belt(radius_a = 0.1, radius_b = 0.2);
    Rotational.Inertia belted(J = 12) "Felt as 3";
    RackAndPinion pinion(radius = 0.5);
    Translational.Mass rack(m = 16) "Felt as 4";
    BallScrew screw(lead = 0.2 * pi);
    Translational.Mass nut(m = 500) "Felt as 5";
  equation
    connect(drive.flange, motor.flange_a);
    connect(motor.flange_b, gear.flange_a);
    connect(motor.flange_b, belt.flange_a);
    connect(motor.flange_b, pinion.flange_a);
    connect(motor.flange_b, screw.flange_a);
    connect(gear.flange_b, geared.flange_a);
    connect(belt.flange_b, belted.flange_a);
    connect(pinion.flange_b, rack.flange_a);
    connect(screw.flange_b, nut.flange_a);
    assert(abs(motor.phi - time ^ 2) < 1e-5, "equivalent inertia");
    assert(abs(geared.w + 2 * time / 3) < 1e-5, "gear");
    assert(abs(belted.w - time) < 1e-5, "belt");
    assert(abs(rack.v - time) < 1e-5, "rack");
    assert(abs(nut.v - 0.2 * time) < 1e-5, "screw");
    annotation(experiment(StopTime = 1, Tolerance = 1e-9));
  end Rigid;

  model Hoist "Losses add to the torque that lifts a weight, and take from the torque that lowers it"
    Rotational.Sources.ConstantSpeed drive[2](w = {1, -1});
    BallScrew screw[2](each lead = 0.2 * pi, each efficiency = 0.8);
    Translational.Sources.ConstantForce weight[2](each f = -100);
  equation
    connect(drive.flange, screw.flange_a);
    connect(screw.flange_b, weight.flange);
    assert(abs(screw[1].flange_a.tau - 12.5) < 1e-9, "lifting");
    assert(abs(screw[2].flange_a.tau - 8) < 1e-9, "lowering");
    annotation(experiment(StopTime = 1));
  end Hoist;

  model LossyGear "A load behind a lossy gear is felt as heavier in speeding up, and lighter in braking"
    Rotational.Sources.Torque drive(u = if time < 1 then 10 else -2);
    Rotor motor(J = 1, w(start = 1));
    Gear gear(ratio = 2, efficiency = 0.5);
    Rotational.Inertia load(J = 8);
  equation
    connect(drive.flange, motor.flange_a);
    connect(motor.flange_b, gear.flange_a);
    connect(gear.flange_b, load.flange_a);
    assert(abs(motor.w - min(1 + 2 * time, 4 - time)) < 1e-5, "speed");
    annotation(experiment(StopTime = 2, Tolerance = 1e-9));
  end LossyGear;

  model Play "A motor crosses half the play, then hands all its energy to a load of equal inertia"
    Rotor motor[3](each J = 1, each w(start = 2));
    GearWithBacklash gear(ratio = -2, backlash = 1, stiffness = 800);
    Rotor wheel(J = 4);
    RackAndPinionWithBacklash pinion(radius = 0.5, backlash = 1, stiffness = 800);
    Slide rack(m = 4);
    BallScrewWithBacklash screw(lead = pi, backlash = 1, stiffness = 800);
    Slide nut(m = 4);
    Real travel[3] = {-wheel.phi, rack.s, nut.s};
  equation
    connect(motor[1].flange_b, gear.flange_a);
    connect(gear.flange_b, wheel.flange_a);
    connect(motor[2].flange_b, pinion.flange_a);
    connect(pinion.flange_b, rack.flange_a);
    connect(motor[3].flange_b, screw.flange_a);
    connect(screw.flange_b, nut.flange_a);
    for i in 1:3 loop
      assert(time > 0.499 or abs(travel[i]) < 1e-9, "free within the play");
      assert(time < 0.66 or abs(motor[i].w) < 1e-5, "the motor stops");
      assert(time < 0.66 or abs(travel[i] - (time - 0.5 - pi / 40)) < 1e-5, "the load leaves");
    end for;
    annotation(experiment(StopTime = 1.2, Tolerance = 1e-9));
  end Play;

  model Stretch "Two pulleys on an elastic belt ring at the frequency that both spans give"
    Rotor small(J = 0.25, w(start = 6));
    ElasticBelt belt(radius_a = 0.5, radius_b = 2, stiffness = 2.5, damping = 0.5);
    Rotor large(J = 4);
  equation
    connect(small.flange_b, belt.flange_a);
    connect(belt.flange_b, large.flange_a);
    assert(abs(belt.stretch - exp(-time) * sin(3 * time)) < 1e-5, "poles at -1 + 3i and -1 - 3i");
    assert(abs(0.5 * small.w + 2 * large.w - 3) < 1e-5, "momentum along the belt");
    annotation(experiment(StopTime = 3, Tolerance = 1e-9));
  end Stretch;
end MechanicalTransmissions;
