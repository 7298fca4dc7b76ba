model Servo "A DC motor with a knob and a switch, for firmware that makes the shaft follow the knob"
  parameter Real R = 2 "Resistance of the armature";
  parameter Real L = 2e-3 "Its inductance";
  parameter Real k = 0.1 "Torque for each ampere";
  parameter Real J = 150e-6 "Inertia";

  input Real voltage(unit = "V") "From the H-bridge";
  input Boolean lostEdge "The firmware has found its count wrong at an index pulse";
  output Real angle(unit = "rad", start = 0, fixed = true) "Of the shaft";
  output Real knob = if time < 0.3 then 2 elseif time < 0.7 then -1.5 else 0.25
    "Where the shaft should be, in turns";
  output Boolean enabled = time >= 0.02 "The switch";
  Real speed(unit = "rad/s", start = 0, fixed = true);
  Real current(unit = "A", start = 0, fixed = true);
equation
  L * der(current) = voltage - R * current - k * speed;
  J * der(speed) = k * current;
  der(angle) = speed;
  annotation(experiment(StopTime = 1, Interval = 1e-4));
end Servo;
