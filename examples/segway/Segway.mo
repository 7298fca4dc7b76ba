model Segway "A small two-wheeled robot that stands up from a lean, and rides out a shove"
  extends Trimtab.Icons.Example;
  import Trimtab.{Blocks, Electrical, Icons, Peripherals, Signals, Units};
  import Trimtab.Constants.pi;
  import Trimtab.Mechanics.Rotational;

  encapsulated model Chassis "A body on wheels that roll in a straight line without slipping"
    import Trimtab.{Constants, Signals, Units};
    import Trimtab.Mechanics.Rotational;

    parameter Units.Mass m = 0.6 "Mass of the body";
    parameter Units.Length height = 0.09 "From the axle to the body's centre of mass";
    parameter Units.Inertia J = 1.8e-3 "Inertia of the body about its centre of mass";
    parameter Units.Mass wheelMass = 0.06 "Mass of both wheels, which are uniform discs";
    parameter Units.Length radius = 0.04 "Radius of the wheels";
    parameter Units.Angle startPitch = 0 "Lean at the start";

    Rotational.Flange axle "The wheels as seen from the body, on which the motor reacts"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Signals.RealInput shove(unit = "N") "Forward force on the centre of mass"
      annotation(Placement(transformation(extent = {{-120, 60}, {-100, 80}})));
    Signals.RealOutput pitch(unit = "rad", start = startPitch, fixed = true) "Forward lean"
      annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
    Signals.RealOutput pitchRate(unit = "rad/s", start = 0, fixed = true) "Its rate of change"
      annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
    Units.Position s(start = 0, fixed = true) "Distance travelled";
    Units.Velocity v(start = 0, fixed = true) "Forward speed";
  equation
    axle.phi = s / radius - pitch;
    der(s) = v;
    der(pitch) = pitchRate;

    // Lagrange's equations for s and pitch.
    (m + 1.5 * wheelMass) * der(v) + m * height * (cos(pitch) * der(pitchRate) - sin(pitch) * pitchRate ^ 2)
      = axle.tau / radius + shove;
    (J + m * height ^ 2) * der(pitchRate) + m * height * (cos(pitch) * der(v) - Constants.g * sin(pitch))
      = -axle.tau + height * cos(pitch) * shove;
    annotation(Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {240, 242, 246}, fillPattern = FillPattern.Solid),
      Ellipse(extent = {{-40, -80}, {20, -20}}),
      Line(points = {{-10, -50}, {15, 75}}, thickness = 1.5),
      Line(points = {{-80, -80}, {80, -80}}),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name")}));
  end Chassis;

  block Controller "State feedback that puts the upright robot's poles at -2, -3, -7 and -40 rad/s"
    extends Icons.Block;
    parameter Units.Voltage supply(min = 5, max = 12) = 8 "Voltage of the battery";
    Signals.RealInput pitch(unit = "rad", min = -1, max = 1) "Forward lean"
      annotation(Placement(transformation(extent = {{-120, 65}, {-100, 85}})));
    Signals.RealInput pitchRate(unit = "rad/s", min = -8, max = 8) "Its rate of change"
      annotation(Placement(transformation(extent = {{-120, 15}, {-100, 35}})));
    Signals.RealInput wheelAngle(unit = "rad", min = -64, max = 64) "Angle of the wheels against the body"
      annotation(Placement(transformation(extent = {{-120, -35}, {-100, -15}})));
    Signals.RealInput wheelSpeed(unit = "rad/s", min = -32, max = 32) "Its rate of change"
      annotation(Placement(transformation(extent = {{-120, -85}, {-100, -65}})));
    Signals.RealOutput duty(unit = "1", min = 0, max = 1) "Duty of the bridge"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    Blocks.Math.Sum feedback(n = 4, k = {34.7, 5.06, 0.579, 1.08}) "The voltage to apply"
      annotation(Placement(transformation(extent = {{-60, -10}, {-40, 10}})));
    Blocks.Math.Gain scale(k = 0.5 / supply)
      annotation(Placement(transformation(extent = {{-20, -10}, {0, 10}})));
    Blocks.Math.Offset centre(k = 0.5)
      annotation(Placement(transformation(extent = {{20, -10}, {40, 10}})));
    Blocks.Nonlinear.Saturation limit(yMin = 0, yMax = 1)
      annotation(Placement(transformation(extent = {{60, -10}, {80, 10}})));
  equation
    connect(pitch, feedback.u[1])
      annotation(Line(points = {{-110, 75}, {-80, 75}, {-80, 0}, {-62, 0}}, color = {0, 0, 127}));
    connect(pitchRate, feedback.u[2])
      annotation(Line(points = {{-110, 25}, {-80, 25}, {-80, 0}, {-62, 0}}, color = {0, 0, 127}));
    connect(wheelAngle, feedback.u[3])
      annotation(Line(points = {{-110, -25}, {-80, -25}, {-80, 0}, {-62, 0}}, color = {0, 0, 127}));
    connect(wheelSpeed, feedback.u[4])
      annotation(Line(points = {{-110, -75}, {-80, -75}, {-80, 0}, {-62, 0}}, color = {0, 0, 127}));
    connect(feedback.y, scale.u)
      annotation(Line(points = {{-39, 0}, {-22, 0}}, color = {0, 0, 127}));
    connect(scale.y, centre.u)
      annotation(Line(points = {{1, 0}, {18, 0}}, color = {0, 0, 127}));
    connect(centre.y, limit.u)
      annotation(Line(points = {{41, 0}, {58, 0}}, color = {0, 0, 127}));
    connect(limit.y, duty)
      annotation(Line(points = {{81, 0}, {110, 0}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "K x")}));
  end Controller;

  parameter Units.Time period = 5e-3 "Time between samples";
  parameter Units.Angle startPitch = 10 * pi / 180 "Lean at the start";

  output Units.Angle pitch = chassis.pitch "Forward lean";
  output Units.Position distance = chassis.s "Distance travelled";
  output Units.Voltage voltage = motor.v "Voltage on the motors";

  Controller controller(supply = battery.V)
    annotation(HideResult = true, Placement(transformation(extent = {{-110, -20}, {-70, 20}})));
  Peripherals.PWM pwm(period = period, counts = 200, yStart = 0.5)
    annotation(HideResult = true, Placement(transformation(extent = {{-50, -10}, {-30, 10}})));
  Electrical.Sources.ConstantVoltage battery(V = 8)
    annotation(HideResult = true, Placement(transformation(origin = {-40, 60}, extent = {{-10, -10}, {10, 10}}, rotation = -90)));
  Electrical.Ground ground
    annotation(HideResult = true, Placement(transformation(extent = {{-50, 22}, {-30, 42}})));
  Electrical.Converters.AveragedHBridge bridge
    annotation(HideResult = true, Placement(transformation(extent = {{-10, 50}, {10, 70}})));
  Electrical.Machines.DCMachine motor(R = 3.4, L = 2.5e-3, k = 0.5, J = 2e-3) "Both geared motors as one"
    annotation(HideResult = true, Placement(transformation(extent = {{25, 50}, {45, 70}})));
  Blocks.Sources.Pulse shove(amplitude = -1.5, frequency = 0.1, duty = 0.01, startTime = 4)
    annotation(HideResult = true, Placement(transformation(extent = {{25, 85}, {45, 105}})));
  Chassis chassis(startPitch = startPitch)
    annotation(HideResult = true, Placement(transformation(extent = {{75, 40}, {115, 80}})));
  Rotational.Sensors.Angle wheels
    annotation(HideResult = true, Placement(transformation(extent = {{45, -45}, {25, -25}})));
  Peripherals.Encoder encoder(period = period, lines = 1000)
    annotation(HideResult = true, Placement(transformation(extent = {{-30, -45}, {-50, -25}})));
  Peripherals.ADC gyroscope(period = period, uMax = 8)
    annotation(HideResult = true, Placement(transformation(extent = {{-30, -75}, {-50, -55}})));
  Peripherals.ADC inclinometer(period = period, uMax = 1)
    annotation(HideResult = true, Placement(transformation(extent = {{-30, -105}, {-50, -85}})));
equation
  connect(controller.duty, pwm.u)
    annotation(Line(points = {{-68, 0}, {-52, 0}}, color = {0, 0, 127}));
  connect(pwm.y, bridge.duty)
    annotation(Line(points = {{-29, 0}, {0, 0}, {0, 48}}, color = {0, 0, 127}));
  connect(battery.p, bridge.p)
    annotation(Line(points = {{-40, 70}, {-40, 75}, {-20, 75}, {-20, 66}, {-10, 66}}, color = {170, 70, 20}));
  connect(battery.n, bridge.n)
    annotation(Line(points = {{-40, 50}, {-40, 45}, {-20, 45}, {-20, 54}, {-10, 54}}, color = {170, 70, 20}));
  connect(battery.n, ground.p)
    annotation(Line(points = {{-40, 50}, {-40, 42}}, color = {170, 70, 20}));
  connect(bridge.a, motor.p)
    annotation(Line(points = {{10, 66}, {25, 66}}, color = {170, 70, 20}));
  connect(bridge.b, motor.n)
    annotation(Line(points = {{10, 54}, {25, 54}}, color = {170, 70, 20}));
  connect(motor.flange, chassis.axle)
    annotation(Line(points = {{45, 60}, {75, 60}}, color = {70, 80, 95}));
  connect(motor.flange, wheels.flange)
    annotation(Line(points = {{45, 60}, {60, 60}, {60, -35}, {45, -35}}, color = {70, 80, 95}));
  connect(shove.y, chassis.shove)
    annotation(Line(points = {{46, 95}, {60, 95}, {60, 74}, {73, 74}}, color = {0, 0, 127}));
  connect(wheels.y, encoder.u)
    annotation(Line(points = {{24, -35}, {-28, -35}}, color = {0, 0, 127}));
  connect(chassis.pitchRate, gyroscope.u)
    annotation(Line(points = {{117, 50}, {126, 50}, {126, -65}, {-28, -65}}, color = {0, 0, 127}));
  connect(chassis.pitch, inclinometer.u)
    annotation(Line(points = {{117, 70}, {134, 70}, {134, -95}, {-28, -95}}, color = {0, 0, 127}));
  connect(encoder.position, controller.wheelAngle)
    annotation(Line(points = {{-51, -27.5}, {-126, -27.5}, {-126, -5}, {-112, -5}}, color = {0, 0, 127}));
  connect(encoder.speed, controller.wheelSpeed)
    annotation(Line(points = {{-51, -37.5}, {-119, -37.5}, {-119, -15}, {-112, -15}}, color = {0, 0, 127}));
  connect(gyroscope.y, controller.pitchRate)
    annotation(Line(points = {{-51, -65}, {-133, -65}, {-133, 5}, {-112, 5}}, color = {0, 0, 127}));
  connect(inclinometer.y, controller.pitch)
    annotation(Line(points = {{-51, -95}, {-140, -95}, {-140, 15}, {-112, 15}}, color = {0, 0, 127}));
  annotation(experiment(StopTime = 8, Interval = 0.01), Diagram(coordinateSystem(extent = {{-150, -120}, {150, 120}})));
end Segway;
