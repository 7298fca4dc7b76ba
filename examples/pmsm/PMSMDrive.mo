model PMSMDrive "Vector control of a permanent-magnet motor at 6000 rev/min, whose load halves"
  extends Trimtab.Icons.Example;
  import Trimtab.Blocks;
  import Trimtab.Electrical;
  import Trimtab.Mechanics.Rotational;
  import Trimtab.Peripherals;
  import Trimtab.Signals;
  import Trimtab.Units;

  block Controller "A speed loop around d and q current loops that turn with the magnets"
    extends Trimtab.Icons.Block;
    parameter Units.Time period(min = 0) = 1e-4 "Period of the current loops; the speed loop takes five";
    parameter Units.Voltage dcVoltage(min = 0, max = 400) = 300 "Voltage of the link";
    parameter Units.Current maxCurrent(min = 0, max = 30) = 20 "Limit of the q current, which makes the torque";
    parameter Integer polePairs(min = 1) = 2 "Half the motor's poles";
    parameter Units.Resistance R = 0.4 "Resistance of a phase";
    parameter Units.Inductance L = 1.4e-3 "Inductance of a phase";
    parameter Units.MagneticFlux flux(min = 0) = 0.095 "Flux linkage of the magnets";
    parameter Units.Inertia J = 3.4e-4 "Inertia on the shaft";
    Signals.RealInput speedReference(unit = "rad/s", min = -700, max = 700) "Wanted speed"
      annotation(Placement(transformation(extent = {{-130, 50}, {-110, 70}}),
        iconTransformation(extent = {{-140, 55}, {-100, 95}})));
    Signals.RealInput speed(unit = "rad/s", min = -800, max = 800) "Speed of the shaft"
      annotation(Placement(transformation(extent = {{-130, 10}, {-110, 30}}),
        iconTransformation(extent = {{-140, -45}, {-100, -5}})));
    Signals.RealInput current[3](each unit = "A", each min = -30, each max = 30) "Phase currents"
      annotation(Placement(transformation(extent = {{-130, -30}, {-110, -10}}),
        iconTransformation(extent = {{-140, 5}, {-100, 45}})));
    Signals.RealInput angle(unit = "rad", min = 0, max = 6.3) "Angle of the shaft"
      annotation(Placement(transformation(extent = {{-130, -70}, {-110, -50}}),
        iconTransformation(extent = {{-140, -95}, {-100, -55}})));
    Signals.RealOutput duty[3](each min = 0, each max = 1) "Duties of the inverter"
      annotation(Placement(transformation(extent = {{100, -24}, {120, -4}}),
        iconTransformation(extent = {{100, -10}, {120, 10}})));

    Blocks.Discrete.MovingAverage meanSpeed(n = 5, period = period) "Speed over a period of the speed loop"
      annotation(Placement(transformation(extent = {{-85, 10}, {-65, 30}})));
    Electrical.Control.TunedPI speedLoop(a = J / (1.5 * polePairs * flux), crossover = 250, period = 5 * period,
      delay = 7 * period, yMax = maxCurrent) "Sets the q current"
      annotation(Placement(transformation(extent = {{-60, 50}, {-40, 70}})));
    Blocks.Sources.Constant noField(k = 0) "The magnets need no d current"
      annotation(Placement(transformation(extent = {{-25, 70}, {-5, 90}})));
    Blocks.Routing.Mux2 reference "Wanted d and q currents"
      annotation(Placement(transformation(extent = {{15, 56}, {35, 76}})));
    Blocks.Math.Gain electrical(k = polePairs) "Electrical angle of the magnets"
      annotation(Placement(transformation(extent = {{-60, -70}, {-40, -50}})));
    Electrical.Control.CurrentLoop currentLoop(R = R, Ld = L, crossover = 2500, dcVoltage = dcVoltage,
      period = period) "Sets the voltages"
      annotation(Placement(transformation(extent = {{60, -30}, {80, -10}})));
  equation
    connect(speed, meanSpeed.u)
      annotation(Line(points = {{-110, 20}, {-87, 20}}, color = {0, 0, 127}));
    connect(speedReference, speedLoop.reference)
      annotation(Line(points = {{-110, 60}, {-62, 60}}, color = {0, 0, 127}));
    connect(meanSpeed.y, speedLoop.measurement)
      annotation(Line(points = {{-64, 20}, {-50, 20}, {-50, 48}}, color = {0, 0, 127}));
    connect(noField.y, reference.u1)
      annotation(Line(points = {{-4, 80}, {10, 80}, {10, 72}, {13, 72}}, color = {0, 0, 127}));
    connect(speedLoop.y, reference.u2)
      annotation(Line(points = {{-39, 60}, {13, 60}}, color = {0, 0, 127}));
    connect(reference.y, currentLoop.reference)
      annotation(Line(points = {{36, 66}, {55, 66}, {55, -14}, {58, -14}}, color = {0, 0, 127}));
    connect(current, currentLoop.current)
      annotation(Line(points = {{-110, -20}, {58, -20}}, color = {0, 0, 127}));
    connect(angle, electrical.u)
      annotation(Line(points = {{-110, -60}, {-62, -60}}, color = {0, 0, 127}));
    connect(electrical.y, currentLoop.angle)
      annotation(Line(points = {{-39, -60}, {55, -60}, {55, -26}, {58, -26}}, color = {0, 0, 127}));
    connect(currentLoop.duty, duty)
      annotation(Line(points = {{81, -14}, {100, -14}}, color = {0, 0, 127}));
  end Controller;

  parameter Units.Time period(min = 0) = 1e-4 "Sample and switching period";
  output Units.AngularVelocity speed = motor.w "Speed of the shaft";
  output Units.Torque torque = motor.tau "Torque of the motor";
  output Units.Current id = motor.id "Current along the magnets' axis";
  output Units.Current iq = motor.iq "Current across it";
  output Units.Current current[3] = motor.ac.i "Phase currents";
protected
  Blocks.Sources.Constant setPoint(k = 6000 * Trimtab.Constants.pi / 30) "Wanted speed"
    annotation(Placement(transformation(extent = {{-170, 5}, {-150, 25}})));
  Controller controller(period = period) "The firmware"
    annotation(Placement(transformation(extent = {{-115, -20}, {-75, 20}})));
  Peripherals.PWM pwm[3](each period = period, each counts = 7500, each yStart = 0.5) "Drives the inverter"
    annotation(Placement(transformation(extent = {{-55, -10}, {-35, 10}})));
  Electrical.Sources.ConstantVoltage link(V = 300) "DC link"
    annotation(Placement(transformation(origin = {-25, 55}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Electrical.Ground ground "Negative rail"
    annotation(Placement(transformation(extent = {{-35, 17}, {-15, 37}})));
  Electrical.Converters.AveragedInverter inverter "Feeds the motor"
    annotation(Placement(transformation(extent = {{0, 35}, {20, 55}})));
  Electrical.Sensors.Current sensor[3] "Phase currents"
    annotation(Placement(transformation(extent = {{35, 55}, {55, 35}})));
  Electrical.Machines.PermanentMagnetMachine motor(Rs = 0.4, Ld = 1.4e-3, flux = 0.095, polePairs = 2, J = 3.4e-4,
    phi(fixed = true), w(fixed = true)) "The motor"
    annotation(Placement(transformation(extent = {{70, 35}, {90, 55}})));
  Rotational.Sources.Torque load "The load"
    annotation(Placement(transformation(extent = {{135, 35}, {115, 55}})));
  Blocks.Sources.Step loadStep(offset = -3.2, height = 1.6, startTime = 0.2) "Full load, then half"
    annotation(Placement(transformation(extent = {{175, 35}, {155, 55}})));
  Rotational.Sensors.Angle shaft "Angle of the shaft"
    annotation(Placement(transformation(origin = {100, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Peripherals.ADC adc[3](each period = period, each uMax = 30) "Reads the currents"
    annotation(Placement(transformation(extent = {{-35, 75}, {-55, 95}})));
  Peripherals.Encoder encoder(period = period, lines = 4096) "Reads the shaft"
    annotation(Placement(transformation(extent = {{-35, -60}, {-55, -40}})));
equation
  connect(setPoint.y, controller.speedReference)
    annotation(Line(points = {{-149, 15}, {-119, 15}}, color = {0, 0, 127}));
  connect(controller.duty, pwm.u)
    annotation(Line(points = {{-73, 0}, {-57, 0}}, color = {0, 0, 127}));
  connect(pwm.y, inverter.duty)
    annotation(Line(points = {{-34, 0}, {10, 0}, {10, 33}}, color = {0, 0, 127}));
  connect(link.n, ground.p)
    annotation(Line(points = {{-25, 45}, {-25, 37}}, color = {170, 70, 20}));
  connect(link.p, inverter.p)
    annotation(Line(points = {{-25, 65}, {-25, 68}, {-10, 68}, {-10, 51}, {0, 51}}, color = {170, 70, 20}));
  connect(link.n, inverter.n)
    annotation(Line(points = {{-25, 45}, {-25, 42}, {-10, 42}, {-10, 39}, {0, 39}}, color = {170, 70, 20}));
  connect(inverter.ac, sensor.p)
    annotation(Line(points = {{20, 45}, {35, 45}}, color = {170, 70, 20}));
  connect(sensor.n, motor.ac)
    annotation(Line(points = {{55, 45}, {70, 45}}, color = {170, 70, 20}));
  connect(motor.flange, load.flange)
    annotation(Line(points = {{90, 45}, {115, 45}}));
  connect(loadStep.y, load.u)
    annotation(Line(points = {{154, 45}, {137, 45}}, color = {0, 0, 127}));
  connect(motor.flange, shaft.flange)
    annotation(Line(points = {{90, 45}, {100, 45}, {100, 10}}));
  connect(sensor.y, adc.u)
    annotation(Line(points = {{45, 56}, {45, 85}, {-33, 85}}, color = {0, 0, 127}));
  connect(shaft.y, encoder.u)
    annotation(Line(points = {{100, -11}, {100, -50}, {-33, -50}}, color = {0, 0, 127}));
  connect(adc.y, controller.current)
    annotation(Line(points = {{-56, 85}, {-130, 85}, {-130, 5}, {-119, 5}}, color = {0, 0, 127}));
  connect(encoder.angle, controller.angle)
    annotation(Line(points = {{-56, -48}, {-122, -48}, {-122, -15}, {-119, -15}}, color = {0, 0, 127}));
  connect(encoder.speed, controller.speed)
    annotation(Line(points = {{-56, -52}, {-130, -52}, {-130, -5}, {-119, -5}}, color = {0, 0, 127}));
  annotation(experiment(StopTime = 0.3, Interval = 1e-4),
    Diagram(coordinateSystem(extent = {{-190, -110}, {190, 110}})));
end PMSMDrive;
