model WindTurbineEmulator "A DC motor acts as a wind turbine, and a generator draws the most power from it"
  extends Trimtab.Icons.Example;
  import Trimtab.Blocks;
  import Trimtab.Constants.pi;
  import Trimtab.Electrical;
  import Trimtab.Mechanics.Rotational;
  import Trimtab.Peripherals;
  import Trimtab.Signals;
  import Trimtab.Units;

  function powerCoefficient "The share of the wind's power that the blades take"
    extends Trimtab.Icons.Function;
    input Units.Ratio tipSpeedRatio "Speed of a blade's tip over that of the wind";
    input Real pitch(unit = "deg") "Pitch of the blades";
    output Units.Ratio Cp "Power coefficient";
  protected
    Real x = 1 / (tipSpeedRatio + 0.08 * pitch) - 0.035 / (pitch ^ 3 + 1) "The fit's variable";
  algorithm
    Cp := 0.5176 * (116 * x - 0.4 * pitch - 5) * exp(-21 * x) + 0.0068 * tipSpeedRatio;
  end powerCoefficient;

  function bestTipSpeedRatio "Where the power coefficient peaks, by ternary search"
    extends Trimtab.Icons.Function;
    input Real pitch(unit = "deg") "Pitch of the blades";
    output Units.Ratio best "Tip-speed ratio at the peak";
  protected
    Units.Ratio low = 1 "The peak is above this";
    Units.Ratio high = 15 "The peak is below this";
    Units.Ratio third "A third of the distance between them";
  algorithm
    while high - low > 1e-6 loop
      third := (high - low) / 3;
      if powerCoefficient(low + third, pitch) < powerCoefficient(high - third, pitch) then
        low := low + third;
      else
        high := high - third;
      end if;
    end while;
    best := (low + high) / 2;
  end bestTipSpeedRatio;

  partial block TurbineData "The turbine that is emulated"
    extends Trimtab.Icons.Block;
    parameter Units.Length radius = 0.6 "Length of a blade";
    parameter Units.Ratio gearRatio(min = 0) = 2 "Speed of the shaft over that of the blades";
    parameter Real pitch(unit = "deg", min = 0, max = 20) = 0 "Pitch of the blades";
    parameter Units.Density density = 1.225 "Density of the air";
    final parameter Real capture(unit = "kg/m") = density * pi * radius ^ 2 / 2 "The wind's power over the cube of its speed";
  end TurbineData;

  block Turbine "The torque that the turbine would put on the shaft"
    extends TurbineData;
    Signals.RealInput wind(unit = "m/s") "Speed of the wind"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput speed(unit = "rad/s") "Speed of the shaft"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.RealOutput torque(unit = "N.m") "Torque on the shaft"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    // The fit has no value at standstill or in a calm.
    Units.Ratio tipSpeedRatio = max(speed * radius / gearRatio / max(wind, 0.1), 0.1) "Speed of a tip over that of the wind";
  equation
    torque = capture * wind ^ 2 * radius / gearRatio * powerCoefficient(tipSpeedRatio, pitch) / tipSpeedRatio;
    annotation(Icon(graphics = {
      Line(points = {{-52, -30}, {0, 0}, {52, -30}}, thickness = 1),
      Line(points = {{0, 0}, {0, 60}}, thickness = 1),
      Line(points = {{0, 0}, {0, -85}})}));
  end Turbine;

  block Tracker "Brakes with the square of speed, so that the turbine can settle only at its best tip-speed ratio"
    extends TurbineData;
    parameter Units.TorqueConstant torqueConstant "The generator's torque for a unit of q current";
    final parameter Units.Ratio best = bestTipSpeedRatio(pitch) "The best tip-speed ratio";
    final parameter Real gain(unit = "N.m.s2") = capture * powerCoefficient(best, pitch) * (radius / gearRatio / best) ^ 3
      "Torque over the square of speed there";
    Signals.RealInput speed(unit = "rad/s") "Speed of the shaft"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput current[2](each unit = "A") "Wanted d and q currents of the generator"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    current = {0, -gain / torqueConstant * speed * abs(speed)};
    annotation(Icon(graphics = {
      Line(points = {{-75, -65}, {0, -65}, {45, -10}, {70, 70}}, color = {0, 0, 127}, smooth = Smooth.Bezier)}));
  end Tracker;

  block Controller "Torque control of the DC motor, and current control of the generator, which is not told the wind"
    extends TurbineData;
    parameter Units.Time period(min = 0) = 2e-4 "Sample period";
    parameter Units.Voltage dcVoltage(min = 0, max = 200) = 150 "Voltage of the link";
    parameter Integer polePairs(min = 1) = 2 "Half the generator's poles";
    parameter Units.MagneticFlux flux(min = 0) = 0.095 "Flux linkage of its magnets";
    parameter Units.TorqueConstant motorConstant = 0.3 "Torque constant of the DC motor";
    Signals.RealInput wind(unit = "m/s", min = 0, max = 12) "Speed of the wind"
      annotation(Placement(transformation(extent = {{-170, 80}, {-150, 100}}),
        iconTransformation(extent = {{-140, 60}, {-100, 100}})));
    Signals.RealInput motorCurrent(unit = "A", min = -10, max = 10) "Current of the DC motor"
      annotation(Placement(transformation(extent = {{-170, 35}, {-150, 55}}),
        iconTransformation(extent = {{-140, 20}, {-100, 60}})));
    Signals.RealInput speed(unit = "rad/s", min = -400, max = 400) "Speed of the shaft"
      annotation(Placement(transformation(extent = {{-170, -10}, {-150, 10}}),
        iconTransformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealInput current[3](each unit = "A", each min = -10, each max = 10) "Currents of the generator"
      annotation(Placement(transformation(extent = {{-170, -55}, {-150, -35}}),
        iconTransformation(extent = {{-140, -100}, {-100, -60}})));
    Signals.RealInput angle(unit = "rad", min = 0, max = 6.3) "Angle of the shaft"
      annotation(Placement(transformation(extent = {{-170, -100}, {-150, -80}}),
        iconTransformation(extent = {{-140, -60}, {-100, -20}})));
    Signals.RealOutput motorDuty(min = 0, max = 1) "Duty of the H-bridge"
      annotation(Placement(transformation(extent = {{140, 74}, {160, 94}}),
        iconTransformation(extent = {{100, 50}, {120, 70}})));
    Signals.RealOutput duty[3](each min = 0, each max = 1) "Duties of the inverter"
      annotation(Placement(transformation(extent = {{140, -49}, {160, -29}}),
        iconTransformation(extent = {{100, -70}, {120, -50}})));

    Blocks.Discrete.ZeroOrderHold sampledWind(period = period) "The wind at each sample"
      annotation(Placement(transformation(extent = {{-120, 80}, {-100, 100}})));
    Blocks.Discrete.MovingAverage meanSpeed(n = 5, period = period) "Smooths the encoder's steps"
      annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
    Turbine turbine(radius = radius, gearRatio = gearRatio, pitch = pitch, density = density) "The torque to emulate"
      annotation(Placement(transformation(extent = {{-65, 74}, {-45, 94}})));
    Blocks.Math.Gain perTorque(k = 1 / motorConstant) "Current for that torque"
      annotation(Placement(transformation(extent = {{-25, 74}, {-5, 94}})));
    Electrical.Control.TunedPI motorLoop(a = 0.01, b = 1, crossover = 1250, period = period, yMax = dcVoltage)
      "Sets the DC motor's voltage"
      annotation(Placement(transformation(extent = {{15, 74}, {35, 94}})));
    Blocks.Math.Gain perVolt(k = 0.5 / dcVoltage) "Duty for that voltage"
      annotation(Placement(transformation(extent = {{55, 74}, {75, 94}})));
    Blocks.Math.Offset centre(k = 0.5) "Half duty gives no voltage"
      annotation(Placement(transformation(extent = {{95, 74}, {115, 94}})));
    Tracker tracker(radius = radius, gearRatio = gearRatio, pitch = pitch, density = density,
      torqueConstant = 1.5 * polePairs * flux) "Sets the generator's currents"
      annotation(Placement(transformation(extent = {{-65, -10}, {-45, 10}})));
    Blocks.Math.Gain electrical(k = polePairs) "Electrical angle of the magnets"
      annotation(Placement(transformation(extent = {{-65, -100}, {-45, -80}})));
    Electrical.Control.CurrentLoop currentLoop(R = 0.4, Ld = 1.4e-3, crossover = 1250, dcVoltage = dcVoltage,
      period = period) "Sets the generator's voltages"
      annotation(Placement(transformation(extent = {{15, -55}, {35, -35}})));
  equation
    connect(wind, sampledWind.u)
      annotation(Line(points = {{-150, 90}, {-122, 90}}, color = {0, 0, 127}));
    connect(speed, meanSpeed.u)
      annotation(Line(points = {{-150, 0}, {-122, 0}}, color = {0, 0, 127}));
    connect(sampledWind.y, turbine.wind)
      annotation(Line(points = {{-99, 90}, {-67, 90}}, color = {0, 0, 127}));
    connect(meanSpeed.y, turbine.speed)
      annotation(Line(points = {{-99, 0}, {-70, 0}, {-70, 78}, {-67, 78}}, color = {0, 0, 127}));
    connect(turbine.torque, perTorque.u)
      annotation(Line(points = {{-44, 84}, {-27, 84}}, color = {0, 0, 127}));
    connect(perTorque.y, motorLoop.reference)
      annotation(Line(points = {{-4, 84}, {13, 84}}, color = {0, 0, 127}));
    connect(motorCurrent, motorLoop.measurement)
      annotation(Line(points = {{-150, 45}, {25, 45}, {25, 72}}, color = {0, 0, 127}));
    connect(motorLoop.y, perVolt.u)
      annotation(Line(points = {{36, 84}, {53, 84}}, color = {0, 0, 127}));
    connect(perVolt.y, centre.u)
      annotation(Line(points = {{76, 84}, {93, 84}}, color = {0, 0, 127}));
    connect(centre.y, motorDuty)
      annotation(Line(points = {{116, 84}, {140, 84}}, color = {0, 0, 127}));
    connect(meanSpeed.y, tracker.speed)
      annotation(Line(points = {{-99, 0}, {-67, 0}}, color = {0, 0, 127}));
    connect(tracker.current, currentLoop.reference)
      annotation(Line(points = {{-44, 0}, {10, 0}, {10, -39}, {13, -39}}, color = {0, 0, 127}));
    connect(current, currentLoop.current)
      annotation(Line(points = {{-150, -45}, {13, -45}}, color = {0, 0, 127}));
    connect(angle, electrical.u)
      annotation(Line(points = {{-150, -90}, {-67, -90}}, color = {0, 0, 127}));
    connect(electrical.y, currentLoop.angle)
      annotation(Line(points = {{-44, -90}, {10, -90}, {10, -51}, {13, -51}}, color = {0, 0, 127}));
    connect(currentLoop.duty, duty)
      annotation(Line(points = {{36, -39}, {140, -39}}, color = {0, 0, 127}));
    annotation(Diagram(coordinateSystem(extent = {{-150, -120}, {150, 120}})));
  end Controller;

  parameter Units.Time period(min = 0) = 2e-4 "Sample and switching period";
  output Units.Velocity windSpeed = wind.y "Speed of the wind";
  output Units.AngularVelocity speed = generator.w "Speed of the shaft";
  output Units.Power extractable = controller.capture * windSpeed ^ 3 * powerCoefficient(controller.tracker.best, controller.pitch)
    "The most that the turbine could take from this wind";
  output Units.Power extracted = -generator.tau * speed "What the generator takes from the shaft";
  output Units.Ratio Cp = motor.tau * speed / (controller.capture * windSpeed ^ 3) "Power coefficient that the DC motor shows";
protected
  Blocks.Tables.TimeTable wind(times = {0, 0.8, 0.9, 1.6, 2, 2.8}, values = {7, 7, 10, 10, 8, 8}) "A gust, and a lull"
    annotation(Placement(transformation(extent = {{-180, 6}, {-160, 26}})));
  Controller controller(period = period) "The firmware"
    annotation(Placement(transformation(extent = {{-120, -20}, {-80, 20}})));
  Peripherals.PWM motorPwm(period = period, counts = 15000, yStart = 0.5) "Drives the H-bridge"
    annotation(Placement(transformation(extent = {{-55, 2}, {-35, 22}})));
  Peripherals.PWM pwm[3](each period = period, each counts = 15000, each yStart = 0.5) "Drives the inverter"
    annotation(Placement(transformation(extent = {{-55, -35}, {-35, -15}})));
  Electrical.Sources.ConstantVoltage link(V = 150) "DC link of both converters"
    annotation(Placement(transformation(origin = {-20, 70}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Electrical.Ground ground "Negative rail"
    annotation(Placement(transformation(extent = {{-30, 32}, {-10, 52}})));
  Electrical.Converters.AveragedHBridge bridge "Feeds the DC motor"
    annotation(Placement(transformation(extent = {{15, 50}, {35, 70}})));
  Electrical.Converters.AveragedInverter inverter "Returns the generator's power to the link"
    annotation(Placement(transformation(extent = {{15, -15}, {35, 5}})));
  Electrical.Sensors.Current motorSensor "Armature current"
    annotation(Placement(transformation(extent = {{55, 76}, {75, 56}})));
  Electrical.Sensors.Current sensor[3] "Phase currents"
    annotation(Placement(transformation(extent = {{55, -15}, {75, 5}})));
  Electrical.Machines.DCMachine motor(R = 1, L = 0.01, k = 0.3, J = 6.6e-4) "Stands in for the turbine"
    annotation(Placement(transformation(extent = {{95, 50}, {115, 70}})));
  Electrical.Machines.PermanentMagnetMachine generator(Rs = 0.4, Ld = 1.4e-3, flux = 0.095, polePairs = 2, J = 3.4e-4,
    phi(fixed = true), w(start = 120, fixed = true)) "The generator"
    annotation(Placement(transformation(extent = {{95, -15}, {115, 5}})));
  Rotational.Sensors.Angle shaft "Angle of the shaft"
    annotation(Placement(transformation(origin = {140, -40}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Peripherals.ADC motorAdc(period = period, uMax = 10) "Reads the armature current"
    annotation(Placement(transformation(extent = {{-35, 90}, {-55, 110}})));
  Peripherals.ADC adc[3](each period = period, each uMax = 10) "Reads the phase currents"
    annotation(Placement(transformation(extent = {{-35, -70}, {-55, -50}})));
  Peripherals.Encoder encoder(period = period, lines = 4096) "Reads the shaft"
    annotation(Placement(transformation(extent = {{-35, -105}, {-55, -85}})));
equation
  connect(wind.y, controller.wind)
    annotation(Line(points = {{-159, 16}, {-124, 16}}, color = {0, 0, 127}));
  connect(controller.motorDuty, motorPwm.u)
    annotation(Line(points = {{-78, 12}, {-57, 12}}, color = {0, 0, 127}));
  connect(controller.duty, pwm.u)
    annotation(Line(points = {{-78, -12}, {-60, -12}, {-60, -25}, {-57, -25}}, color = {0, 0, 127}));
  connect(motorPwm.y, bridge.duty)
    annotation(Line(points = {{-34, 12}, {25, 12}, {25, 48}}, color = {0, 0, 127}));
  connect(pwm.y, inverter.duty)
    annotation(Line(points = {{-34, -25}, {25, -25}, {25, -17}}, color = {0, 0, 127}));
  connect(link.n, ground.p)
    annotation(Line(points = {{-20, 60}, {-20, 52}}, color = {170, 70, 20}));
  connect(link.p, bridge.p)
    annotation(Line(points = {{-20, 80}, {-20, 83}, {-5, 83}, {-5, 66}, {15, 66}}, color = {170, 70, 20}));
  connect(link.n, bridge.n)
    annotation(Line(points = {{-20, 60}, {-20, 57}, {-5, 57}, {-5, 54}, {15, 54}}, color = {170, 70, 20}));
  connect(link.p, inverter.p)
    annotation(Line(points = {{-20, 80}, {-20, 83}, {0, 83}, {0, 1}, {15, 1}}, color = {170, 70, 20}));
  connect(link.n, inverter.n)
    annotation(Line(points = {{-20, 60}, {-20, 57}, {-5, 57}, {-5, -11}, {15, -11}}, color = {170, 70, 20}));
  connect(bridge.a, motorSensor.p)
    annotation(Line(points = {{35, 66}, {55, 66}}, color = {170, 70, 20}));
  connect(motorSensor.n, motor.p)
    annotation(Line(points = {{75, 66}, {95, 66}}, color = {170, 70, 20}));
  connect(bridge.b, motor.n)
    annotation(Line(points = {{35, 54}, {40, 54}, {40, 50}, {80, 50}, {80, 54}, {95, 54}}, color = {170, 70, 20}));
  connect(inverter.ac, sensor.p)
    annotation(Line(points = {{35, -5}, {55, -5}}, color = {170, 70, 20}));
  connect(sensor.n, generator.ac)
    annotation(Line(points = {{75, -5}, {95, -5}}, color = {170, 70, 20}));
  connect(motor.flange, generator.flange)
    annotation(Line(points = {{115, 60}, {120, 60}, {120, -5}, {115, -5}}));
  connect(generator.flange, shaft.flange)
    annotation(Line(points = {{115, -5}, {140, -5}, {140, -30}}));
  connect(motorSensor.y, motorAdc.u)
    annotation(Line(points = {{65, 77}, {65, 100}, {-33, 100}}, color = {0, 0, 127}));
  connect(sensor.y, adc.u)
    annotation(Line(points = {{65, -16}, {65, -60}, {-33, -60}}, color = {0, 0, 127}));
  connect(shaft.y, encoder.u)
    annotation(Line(points = {{140, -51}, {140, -95}, {-33, -95}}, color = {0, 0, 127}));
  connect(motorAdc.y, controller.motorCurrent)
    annotation(Line(points = {{-56, 100}, {-135, 100}, {-135, 8}, {-124, 8}}, color = {0, 0, 127}));
  connect(adc.y, controller.current)
    annotation(Line(points = {{-56, -60}, {-127, -60}, {-127, -16}, {-124, -16}}, color = {0, 0, 127}));
  connect(encoder.angle, controller.angle)
    annotation(Line(points = {{-56, -92}, {-135, -92}, {-135, -8}, {-124, -8}}, color = {0, 0, 127}));
  connect(encoder.speed, controller.speed)
    annotation(Line(points = {{-56, -98}, {-140, -98}, {-140, 0}, {-124, 0}}, color = {0, 0, 127}));
  annotation(experiment(StopTime = 2.8, Interval = 1e-3),
    Diagram(coordinateSystem(extent = {{-190, -130}, {190, 130}})));
end WindTurbineEmulator;
