model InductionMotorDrive "Vector control of an induction motor, with a DC machine as its load"
  extends Trimtab.Icons.Example;
  import Trimtab.Blocks;
  import Trimtab.Electrical;
  import Trimtab.Mechanics.Rotational;
  import Trimtab.Peripherals;
  import Trimtab.Signals;
  import Trimtab.Units;

  block Controller "A speed loop around the motor's d and q current loops, and a current loop for the load"
    extends Trimtab.Icons.Block;
    parameter Units.Time period(min = 0) = 2e-4 "Period of the current loops; the speed loop takes five";
    parameter Units.Voltage dcVoltage(min = 0, max = 60) = 40 "Voltage of the link";
    parameter Units.Current fluxCurrent(min = 0, max = 4) = 0.95 "The d current, which makes the flux";
    parameter Units.Current maxCurrent(min = 0, max = 4) = 2.5 "Limit of the q current, which makes the torque";
    parameter Integer polePairs(min = 1) = 2 "Half the motor's poles";
    parameter Units.Resistance Rs = 1.79 "Resistance of the motor's stator";
    parameter Units.Resistance Rr = 1.05 "Resistance of its rotor";
    parameter Units.Inductance Lm = 0.02998 "Its magnetising inductance";
    parameter Units.Inductance L = 0.03587 "The self-inductance of its stator, and of its rotor";
    parameter Units.Inertia J = 3e-4 "Inertia of both machines";
    parameter Units.Resistance loadResistance = 2 "Resistance of the DC machine";
    parameter Units.Inductance loadInductance = 0.015 "Inductance of the DC machine";
    Signals.RealInput speedReference(unit = "rad/s", min = -150, max = 150) "Wanted speed"
      annotation(Placement(transformation(extent = {{-170, 60}, {-150, 80}}),
        iconTransformation(extent = {{-140, 70}, {-100, 110}})));
    Signals.RealInput speed(unit = "rad/s", min = -200, max = 200) "Speed of the shaft"
      annotation(Placement(transformation(extent = {{-170, 25}, {-150, 45}}),
        iconTransformation(extent = {{-140, -40}, {-100, 0}})));
    Signals.RealInput current[3](each unit = "A", each min = -5, each max = 5) "Currents of the motor"
      annotation(Placement(transformation(extent = {{-170, -10}, {-150, 10}}),
        iconTransformation(extent = {{-140, 0}, {-100, 40}})));
    Signals.RealInput angle(unit = "rad", min = 0, max = 6.3) "Angle of the shaft"
      annotation(Placement(transformation(extent = {{-170, -45}, {-150, -25}}),
        iconTransformation(extent = {{-140, -75}, {-100, -35}})));
    Signals.RealInput loadReference(unit = "A", min = -2, max = 2) "Wanted current of the DC machine"
      annotation(Placement(transformation(extent = {{-170, -80}, {-150, -60}}),
        iconTransformation(extent = {{-140, 35}, {-100, 75}})));
    Signals.RealInput loadCurrent(unit = "A", min = -5, max = 5) "Current of the DC machine"
      annotation(Placement(transformation(extent = {{-170, -115}, {-150, -95}}),
        iconTransformation(extent = {{-140, -110}, {-100, -70}})));
    Signals.RealOutput duty[3](each min = 0, each max = 1) "Duties of the inverter"
      annotation(Placement(transformation(extent = {{140, 40}, {160, 60}}),
        iconTransformation(extent = {{100, 50}, {120, 70}})));
    Signals.RealOutput loadDuty(min = 0, max = 1) "Duty of the H-bridge"
      annotation(Placement(transformation(extent = {{140, -80}, {160, -60}}),
        iconTransformation(extent = {{100, -70}, {120, -50}})));

    Blocks.Discrete.MovingAverage meanSpeed(n = 5, period = period) "Speed over a period of the speed loop"
      annotation(Placement(transformation(extent = {{-120, 25}, {-100, 45}})));
    Electrical.Control.TunedPI speedLoop(a = J / (1.5 * polePairs * Lm ^ 2 / L * fluxCurrent), crossover = 125,
      period = 5 * period, delay = 7 * period, yMax = maxCurrent) "Sets the q current"
      annotation(Placement(transformation(extent = {{-80, 60}, {-60, 80}})));
    Blocks.Sources.Constant flux(k = fluxCurrent) "Sets the d current"
      annotation(Placement(transformation(extent = {{-40, 85}, {-20, 105}})));
    Blocks.Routing.Mux2 reference "Wanted d and q currents"
      annotation(Placement(transformation(extent = {{0, 66}, {20, 86}})));
    Electrical.Control.CurrentLoop currentLoop(R = Rs + Rr * (Lm / L) ^ 2, Ld = L - Lm ^ 2 / L, crossover = 1250,
      dcVoltage = dcVoltage, period = period) "Sets the motor's voltages"
      annotation(Placement(transformation(extent = {{60, 34}, {80, 54}})));
    Electrical.Control.RotorFluxEstimator estimator(rotorTime = L / Rr, polePairs = polePairs, maxCurrent = 5,
      period = period) "Aligns the d axis with the rotor flux"
      annotation(Placement(transformation(extent = {{0, -39}, {20, -19}})));
    Electrical.Control.TunedPI loadLoop(a = loadInductance, b = loadResistance, crossover = 1250, period = period,
      yMax = dcVoltage) "Sets the DC machine's voltage"
      annotation(Placement(transformation(extent = {{-80, -80}, {-60, -60}})));
    Blocks.Math.Gain perVolt(k = 0.5 / dcVoltage) "Duty for that voltage"
      annotation(Placement(transformation(extent = {{0, -80}, {20, -60}})));
    Blocks.Math.Offset centre(k = 0.5) "Half duty gives no voltage"
      annotation(Placement(transformation(extent = {{60, -80}, {80, -60}})));
  equation
    connect(speed, meanSpeed.u)
      annotation(Line(points = {{-150, 35}, {-122, 35}}, color = {0, 0, 127}));
    connect(speedReference, speedLoop.reference)
      annotation(Line(points = {{-150, 70}, {-82, 70}}, color = {0, 0, 127}));
    connect(meanSpeed.y, speedLoop.measurement)
      annotation(Line(points = {{-99, 35}, {-70, 35}, {-70, 58}}, color = {0, 0, 127}));
    connect(flux.y, reference.u1)
      annotation(Line(points = {{-19, 95}, {-5, 95}, {-5, 82}, {-2, 82}}, color = {0, 0, 127}));
    connect(speedLoop.y, reference.u2)
      annotation(Line(points = {{-59, 70}, {-2, 70}}, color = {0, 0, 127}));
    connect(reference.y, currentLoop.reference)
      annotation(Line(points = {{21, 76}, {55, 76}, {55, 50}, {58, 50}}, color = {0, 0, 127}));
    connect(current, currentLoop.current)
      annotation(Line(points = {{-150, 0}, {-65, 0}, {-65, 44}, {58, 44}}, color = {0, 0, 127}));
    connect(angle, estimator.shaftAngle)
      annotation(Line(points = {{-150, -35}, {-2, -35}}, color = {0, 0, 127}));
    connect(currentLoop.measured, estimator.current)
      annotation(Line(points = {{81, 38}, {85, 38}, {85, 25}, {-5, 25}, {-5, -23}, {-2, -23}}, color = {0, 0, 127}));
    connect(estimator.angle, currentLoop.angle)
      annotation(Line(points = {{21, -29}, {55, -29}, {55, 38}, {58, 38}}, color = {0, 0, 127}));
    connect(currentLoop.duty, duty)
      annotation(Line(points = {{81, 50}, {140, 50}}, color = {0, 0, 127}));
    connect(loadReference, loadLoop.reference)
      annotation(Line(points = {{-150, -70}, {-82, -70}}, color = {0, 0, 127}));
    connect(loadCurrent, loadLoop.measurement)
      annotation(Line(points = {{-150, -105}, {-70, -105}, {-70, -82}}, color = {0, 0, 127}));
    connect(loadLoop.y, perVolt.u)
      annotation(Line(points = {{-59, -70}, {-2, -70}}, color = {0, 0, 127}));
    connect(perVolt.y, centre.u)
      annotation(Line(points = {{21, -70}, {58, -70}}, color = {0, 0, 127}));
    connect(centre.y, loadDuty)
      annotation(Line(points = {{81, -70}, {140, -70}}, color = {0, 0, 127}));
    annotation(Diagram(coordinateSystem(extent = {{-150, -130}, {150, 130}})));
  end Controller;

  parameter Units.Time period(min = 0) = 2e-4 "Sample and switching period";
  output Units.AngularVelocity speed = motor.w "Speed of the shaft";
  output Units.Torque torque = motor.tau "Torque of the induction motor";
  output Units.Torque loadTorque = -load.tau "Braking torque of the DC machine";
  output Units.Current current[3] = motor.ac.i "Phase currents of the induction motor";
protected
  constant Units.AngularFrequency rated = 2 * Trimtab.Constants.pi * 50 "At which the reactances are given";
  Blocks.Sources.Step speedStep(height = 100, startTime = 1) "Wanted speed"
    annotation(Placement(transformation(extent = {{-180, 35}, {-160, 55}})));
  Blocks.Sources.Step loadStep(height = -0.75, startTime = 3) "Wanted current of the DC machine"
    annotation(Placement(transformation(extent = {{-180, 1}, {-160, 21}})));
  Controller controller(period = period) "The firmware"
    annotation(Placement(transformation(extent = {{-120, -20}, {-80, 20}})));
  Peripherals.PWM pwm[3](each period = period, each counts = 15000, each yStart = 0.5) "Drives the inverter"
    annotation(Placement(transformation(extent = {{-55, 2}, {-35, 22}})));
  Peripherals.PWM loadPwm(period = period, counts = 15000, yStart = 0.5) "Drives the H-bridge"
    annotation(Placement(transformation(extent = {{-55, -35}, {-35, -15}})));
  Electrical.Sources.ConstantVoltage link(V = 40) "DC link of both converters"
    annotation(Placement(transformation(origin = {-20, 70}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Electrical.Ground ground "Negative rail"
    annotation(Placement(transformation(extent = {{-30, 32}, {-10, 52}})));
  Electrical.Converters.AveragedInverter inverter "Feeds the motor"
    annotation(Placement(transformation(extent = {{15, 50}, {35, 70}})));
  Electrical.Converters.AveragedHBridge bridge "Feeds the DC machine"
    annotation(Placement(transformation(extent = {{15, -15}, {35, 5}})));
  Electrical.Sensors.Current sensor[3] "Phase currents"
    annotation(Placement(transformation(extent = {{55, 70}, {75, 50}})));
  Electrical.Sensors.Current loadSensor "Armature current"
    annotation(Placement(transformation(extent = {{55, -9}, {75, 11}})));
  Electrical.Machines.InductionMachine motor(Rs = 1.79, Rr = 1.05, Lls = 1.85 / rated, Llr = 1.85 / rated,
    Lm = 9.42 / rated, polePairs = 2, J = 150e-6, phi(fixed = true), w(fixed = true)) "The motor"
    annotation(Placement(transformation(extent = {{95, 50}, {115, 70}})));
  Electrical.Machines.DCMachine load(R = 2, L = 0.015, k = 0.102, J = 150e-6) "The load"
    annotation(Placement(transformation(extent = {{95, -15}, {115, 5}})));
  Rotational.Sensors.Angle shaft "Angle of the shaft"
    annotation(Placement(transformation(origin = {140, -40}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Peripherals.ADC adc[3](each period = period, each uMax = 5) "Reads the phase currents"
    annotation(Placement(transformation(extent = {{-35, 90}, {-55, 110}})));
  Peripherals.ADC loadAdc(period = period, uMax = 5) "Reads the armature current"
    annotation(Placement(transformation(extent = {{-35, -70}, {-55, -50}})));
  Peripherals.Encoder encoder(period = period, lines = 16384) "Reads the shaft"
    annotation(Placement(transformation(extent = {{-35, -85}, {-55, -105}})));
equation
  connect(speedStep.y, controller.speedReference)
    annotation(Line(points = {{-159, 45}, {-127, 45}, {-127, 18}, {-124, 18}}, color = {0, 0, 127}));
  connect(loadStep.y, controller.loadReference)
    annotation(Line(points = {{-159, 11}, {-124, 11}}, color = {0, 0, 127}));
  connect(controller.duty, pwm.u)
    annotation(Line(points = {{-78, 12}, {-57, 12}}, color = {0, 0, 127}));
  connect(controller.loadDuty, loadPwm.u)
    annotation(Line(points = {{-78, -12}, {-60, -12}, {-60, -25}, {-57, -25}}, color = {0, 0, 127}));
  connect(pwm.y, inverter.duty)
    annotation(Line(points = {{-34, 12}, {25, 12}, {25, 48}}, color = {0, 0, 127}));
  connect(loadPwm.y, bridge.duty)
    annotation(Line(points = {{-34, -25}, {25, -25}, {25, -17}}, color = {0, 0, 127}));
  connect(link.n, ground.p)
    annotation(Line(points = {{-20, 60}, {-20, 52}}, color = {170, 70, 20}));
  connect(link.p, inverter.p)
    annotation(Line(points = {{-20, 80}, {-20, 83}, {-5, 83}, {-5, 66}, {15, 66}}, color = {170, 70, 20}));
  connect(link.n, inverter.n)
    annotation(Line(points = {{-20, 60}, {-20, 57}, {-5, 57}, {-5, 54}, {15, 54}}, color = {170, 70, 20}));
  connect(link.p, bridge.p)
    annotation(Line(points = {{-20, 80}, {-20, 83}, {0, 83}, {0, 1}, {15, 1}}, color = {170, 70, 20}));
  connect(link.n, bridge.n)
    annotation(Line(points = {{-20, 60}, {-20, 57}, {-5, 57}, {-5, -11}, {15, -11}}, color = {170, 70, 20}));
  connect(inverter.ac, sensor.p)
    annotation(Line(points = {{35, 60}, {55, 60}}, color = {170, 70, 20}));
  connect(sensor.n, motor.ac)
    annotation(Line(points = {{75, 60}, {95, 60}}, color = {170, 70, 20}));
  connect(bridge.a, loadSensor.p)
    annotation(Line(points = {{35, 1}, {55, 1}}, color = {170, 70, 20}));
  connect(loadSensor.n, load.p)
    annotation(Line(points = {{75, 1}, {95, 1}}, color = {170, 70, 20}));
  connect(bridge.b, load.n)
    annotation(Line(points = {{35, -11}, {40, -11}, {40, -20}, {80, -20}, {80, -11}, {95, -11}}, color = {170, 70, 20}));
  connect(motor.flange, load.flange)
    annotation(Line(points = {{115, 60}, {120, 60}, {120, -5}, {115, -5}}));
  connect(load.flange, shaft.flange)
    annotation(Line(points = {{115, -5}, {140, -5}, {140, -30}}));
  connect(sensor.y, adc.u)
    annotation(Line(points = {{65, 71}, {65, 100}, {-33, 100}}, color = {0, 0, 127}));
  connect(loadSensor.y, loadAdc.u)
    annotation(Line(points = {{65, -10}, {65, -60}, {-33, -60}}, color = {0, 0, 127}));
  connect(shaft.y, encoder.u)
    annotation(Line(points = {{140, -51}, {140, -95}, {-33, -95}}, color = {0, 0, 127}));
  connect(adc.y, controller.current)
    annotation(Line(points = {{-56, 100}, {-135, 100}, {-135, 4}, {-124, 4}}, color = {0, 0, 127}));
  connect(loadAdc.y, controller.loadCurrent)
    annotation(Line(points = {{-56, -60}, {-127, -60}, {-127, -18}, {-124, -18}}, color = {0, 0, 127}));
  connect(encoder.angle, controller.angle)
    annotation(Line(points = {{-56, -98}, {-135, -98}, {-135, -11}, {-124, -11}}, color = {0, 0, 127}));
  connect(encoder.speed, controller.speed)
    annotation(Line(points = {{-56, -92}, {-140, -92}, {-140, -4}, {-124, -4}}, color = {0, 0, 127}));
  annotation(experiment(StopTime = 4, Interval = 1e-3),
    Diagram(coordinateSystem(extent = {{-190, -130}, {190, 130}})));
end InductionMotorDrive;
