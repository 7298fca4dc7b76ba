model DcMotor "A DC motor on an H-bridge, whose speed a cascade of two sampled PI loops holds against a load"
  extends Trimtab.Icons.Example;
  import Trimtab.{Blocks, Electrical, Peripherals, Signals, Units};
  import Trimtab.Mechanics.Rotational;

  block Controller "A slow speed loop that commands a fast current loop"
    extends Trimtab.Icons.Block;
    parameter Units.Time speedPeriod "Of the speed loop";
    parameter Units.Time currentPeriod "Of the current loop";
    parameter Units.Voltage supplyVoltage(min = 12, max = 40) "Of the bridge";
    parameter Units.Current currentLimit(min = 0, max = 5) = 3 "Greatest current that the speed loop asks for";

    Signals.RealInput reference(unit = "rad/s", min = -400, max = 400) "Wanted speed"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealInput speed(unit = "rad/s", min = -400, max = 400) "Measured speed"
      annotation(Placement(transformation(origin = {-60, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
    Signals.RealInput current(unit = "A", min = -5, max = 5) "Measured current"
      annotation(Placement(transformation(origin = {20, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
    Signals.RealOutput duty(min = 0, max = 1) "Of the bridge; 0.5 gives no voltage"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));

    Blocks.Discrete.PI speedLoop(period = speedPeriod, kp(min = 0, max = 1) = 0.16, ki(min = 0, max = 50) = 8,
      yMax = currentLimit, integral(min = -5, max = 5)) "Crosses over near 125 rad/s"
      annotation(Placement(transformation(extent = {{-70, -10}, {-50, 10}})));
    Blocks.Discrete.RateTransition handOver(inputPeriod = speedPeriod, period = currentPeriod,
      y(min = -5, max = 5)) "Gives the speed loop a whole period to run in"
      annotation(Placement(transformation(extent = {{-30, -10}, {-10, 10}})));
    Blocks.Discrete.PI currentLoop(period = currentPeriod, kp(min = 0, max = 50) = 18.75,
      ki(min = 0, max = 10000) = 2500, yMax = supplyVoltage, integral(min = -40, max = 40))
      "Cancels the armature's pole, and crosses over at 1250 rad/s"
      annotation(Placement(transformation(extent = {{10, -10}, {30, 10}})));
    Blocks.Math.Gain perVolt(k = 0.5 / supplyVoltage) "From voltage to duty"
      annotation(Placement(transformation(extent = {{42, -10}, {62, 10}})));
    Blocks.Math.Offset centre(k = 0.5) "The duty for no voltage"
      annotation(Placement(transformation(extent = {{74, -10}, {94, 10}})));
  equation
    connect(reference, speedLoop.reference)
      annotation(Line(points = {{-120, 0}, {-72, 0}}, color = {0, 0, 127}));
    connect(speed, speedLoop.measurement)
      annotation(Line(points = {{-60, -120}, {-60, -12}}, color = {0, 0, 127}));
    connect(speedLoop.y, handOver.u)
      annotation(Line(points = {{-49, 0}, {-32, 0}}, color = {0, 0, 127}));
    connect(handOver.y, currentLoop.reference)
      annotation(Line(points = {{-9, 0}, {8, 0}}, color = {0, 0, 127}));
    connect(current, currentLoop.measurement)
      annotation(Line(points = {{20, -120}, {20, -12}}, color = {0, 0, 127}));
    connect(currentLoop.y, perVolt.u)
      annotation(Line(points = {{31, 0}, {40, 0}}, color = {0, 0, 127}));
    connect(perVolt.y, centre.u)
      annotation(Line(points = {{63, 0}, {72, 0}}, color = {0, 0, 127}));
    connect(centre.y, duty)
      annotation(Line(points = {{95, 0}, {110, 0}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "PI PI")}));
  end Controller;

  parameter Units.Time speedPeriod = 1e-3 "Of the speed loop and the encoder";
  parameter Units.Time currentPeriod = 2e-4 "Of the current loop, the ADC and the PWM";

  Blocks.Sources.Step setPoint(height = 200, startTime = 0.02) "Wanted speed"
    annotation(Placement(transformation(extent = {{-150, -10}, {-130, 10}})));
  Controller controller(speedPeriod = speedPeriod, currentPeriod = currentPeriod, supplyVoltage = supply.V)
    "Runs on the microcontroller"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Peripherals.PWM pwm(period = currentPeriod, counts = 1600, latency = currentPeriod, yStart = 0.5)
    "Takes a new duty at the start of the next period"
    annotation(Placement(transformation(extent = {{-75, -10}, {-55, 10}})));
  Peripherals.ADC adc(period = currentPeriod, bits = 12, uMax = 5) "Reads the current"
    annotation(Placement(transformation(extent = {{-55, -45}, {-75, -25}})));
  Peripherals.Encoder encoder(period = speedPeriod, lines = 5000, maxSpeed = 400) "Reads the speed"
    annotation(Placement(transformation(extent = {{-55, -80}, {-75, -60}})));

  Electrical.Sources.ConstantVoltage supply(V = 36) "DC link"
    annotation(Placement(transformation(origin = {-40, 44}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Electrical.Ground ground "Negative rail"
    annotation(Placement(transformation(extent = {{-50, 6}, {-30, 26}})));
  Electrical.Converters.AveragedHBridge bridge "Drives the armature"
    annotation(Placement(transformation(extent = {{-10, 30}, {10, 50}})));
  Electrical.Sensors.Current ammeter "Armature current"
    annotation(Placement(transformation(extent = {{46, 18}, {26, 38}})));
  Electrical.Machines.DCMachine motor(R = 2, L = 15e-3, k = 0.102, J = 150e-6, phi(fixed = true), w(fixed = true))
    "Starts at rest"
    annotation(Placement(transformation(extent = {{60, 30}, {80, 50}})));
  Rotational.Sensors.Angle shaft "Angle of the shaft"
    annotation(Placement(transformation(origin = {90, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Rotational.Sources.Torque load "Brakes the shaft"
    annotation(Placement(transformation(extent = {{120, 30}, {100, 50}})));
  Blocks.Sources.Step loadStep(height = -0.15, startTime = 0.3) "Torque of the load"
    annotation(Placement(transformation(extent = {{155, 30}, {135, 50}})));

  output Units.AngularVelocity reference = setPoint.y "Wanted speed";
  output Units.AngularVelocity speed = motor.w "Speed of the shaft";
  output Units.Current current = motor.i "Armature current";
  output Units.Voltage voltage = motor.v "Armature voltage";
equation
  connect(setPoint.y, controller.reference)
    annotation(Line(points = {{-129, 0}, {-112, 0}}, color = {0, 0, 127}));
  connect(controller.duty, pwm.u)
    annotation(Line(points = {{-89, 0}, {-77, 0}}, color = {0, 0, 127}));
  connect(pwm.y, bridge.duty)
    annotation(Line(points = {{-54, 0}, {0, 0}, {0, 28}}, color = {0, 0, 127}));

  connect(supply.p, bridge.p)
    annotation(Line(points = {{-40, 54}, {-20, 54}, {-20, 46}, {-10, 46}}, color = {170, 70, 20}));
  connect(supply.n, bridge.n)
    annotation(Line(points = {{-40, 34}, {-10, 34}}, color = {170, 70, 20}));
  connect(supply.n, ground.p)
    annotation(Line(points = {{-40, 34}, {-40, 26}}, color = {170, 70, 20}));
  connect(bridge.a, motor.p)
    annotation(Line(points = {{10, 46}, {60, 46}}, color = {170, 70, 20}));
  connect(motor.n, ammeter.p)
    annotation(Line(points = {{60, 34}, {52, 34}, {52, 28}, {46, 28}}, color = {170, 70, 20}));
  connect(ammeter.n, bridge.b)
    annotation(Line(points = {{26, 28}, {20, 28}, {20, 34}, {10, 34}}, color = {170, 70, 20}));

  connect(motor.flange, load.flange)
    annotation(Line(points = {{80, 40}, {100, 40}}));
  connect(motor.flange, shaft.flange)
    annotation(Line(points = {{80, 40}, {90, 40}, {90, 10}}));
  connect(loadStep.y, load.u)
    annotation(Line(points = {{134, 40}, {122, 40}}, color = {0, 0, 127}));

  connect(ammeter.y, adc.u)
    annotation(Line(points = {{36, 17}, {36, -35}, {-53, -35}}, color = {0, 0, 127}));
  connect(adc.y, controller.current)
    annotation(Line(points = {{-76, -35}, {-98, -35}, {-98, -12}}, color = {0, 0, 127}));
  connect(shaft.y, encoder.u)
    annotation(Line(points = {{90, -11}, {90, -70}, {-53, -70}}, color = {0, 0, 127}));
  connect(encoder.speed, controller.speed)
    annotation(Line(points = {{-76, -72.5}, {-106, -72.5}, {-106, -12}}, color = {0, 0, 127}));
  annotation(
    experiment(StopTime = 0.5, Interval = 1e-3),
    Diagram(coordinateSystem(extent = {{-160, -100}, {160, 80}})));
end DcMotor;
