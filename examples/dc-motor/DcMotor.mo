model DcMotor "A permanent-magnet DC motor whose speed a sampled PI controller holds against a load"
  connector Pin "Electrical terminal"
    Real v(unit = "V");
    flow Real i(unit = "A");
  end Pin;

  connector Flange "End of a shaft"
    Real phi(unit = "rad");
    flow Real tau(unit = "N.m");
  end Flange;

  connector RealInput = input Real;
  connector RealOutput = output Real;

  partial model TwoPin
    Pin p, n;
    Real v(unit = "V") = p.v - n.v;
    Real i(unit = "A") = p.i;
  equation
    p.i + n.i = 0;
  end TwoPin;

  model Ground
    Pin p;
  equation
    p.v = 0;
  end Ground;

  model Amplifier "Ideal controlled voltage source"
    extends TwoPin;
    RealInput command(unit = "V");
  equation
    v = command;
  end Amplifier;

  model Motor
    extends TwoPin(i(start = 0, fixed = true));
    parameter Real R(unit = "Ohm") = 1.2 "Armature resistance";
    parameter Real L(unit = "H") = 2.5e-3 "Armature inductance";
    parameter Real k(unit = "N.m/A") = 0.06 "Torque constant";
    Flange shaft;
  equation
    v = R * i + L * der(i) + k * der(shaft.phi);
    shaft.tau = -k * i;
  end Motor;

  model Rotor "Inertia with viscous friction, a load and a tachometer"
    parameter Real J(unit = "kg.m2") = 2e-4;
    parameter Real d(unit = "N.m.s/rad") = 5e-5;
    Flange shaft(phi(start = 0, fixed = true));
    RealInput load(unit = "N.m");
    RealOutput w(unit = "rad/s", start = 0, fixed = true);
  equation
    w = der(shaft.phi);
    J * der(w) = shaft.tau - d * w - load;
  end Rotor;

  block Controller "Sampled PI controller; its integral stops while the output is at its limit"
    parameter Real period(unit = "s") = 1e-3;
    parameter Real kp(unit = "V.s/rad") = 0.3;
    parameter Real ki(unit = "V/rad") = 6;
    parameter Real limit(unit = "V") = 24;
    RealInput reference(unit = "rad/s");
    RealInput measured(unit = "rad/s");
    RealOutput command(unit = "V", start = 0, fixed = true);
  protected
    discrete Real wanted(unit = "V", start = 0, fixed = true);
    discrete Real integral(unit = "V", start = 0, fixed = true);
  equation
    when sample(0, period) then
      wanted = kp * (reference - measured) + pre(integral);
      command = max(-limit, min(limit, wanted));
      integral = pre(integral) + (if abs(wanted) < limit then ki * period * (reference - measured) else 0);
    end when;
  end Controller;

  parameter Real setpoint(unit = "rad/s") = 200;
  parameter Real load(unit = "N.m") = 0.25 "Torque that comes on at 0.3 s";

  Controller controller;
  Amplifier amplifier;
  Motor motor;
  Rotor rotor;
  Ground ground;

  output Real reference(unit = "rad/s") = if time < 0.02 then 0 else setpoint;
  output Real speed(unit = "rad/s") = rotor.w;
  output Real current(unit = "A") = motor.i;
  output Real voltage(unit = "V") = motor.v;
equation
  controller.reference = reference;
  rotor.load = if time < 0.3 then 0 else load;
  connect(rotor.w, controller.measured);
  connect(controller.command, amplifier.command);
  connect(amplifier.p, motor.p);
  connect(amplifier.n, motor.n);
  connect(motor.n, ground.p);
  connect(motor.shaft, rotor.shaft);
  annotation(experiment(StopTime = 0.6, Interval = 1e-3));
end DcMotor;
