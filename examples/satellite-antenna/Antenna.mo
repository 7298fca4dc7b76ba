model Antenna "A dish that tracks a low satellite through a gale; index 1 is azimuth and 2 elevation"
  extends Trimtab.Icons.Example;
  import Trimtab.{Blocks, Icons, Peripherals, Signals, Units};
  import Trimtab.Constants.pi;

  encapsulated model Plant "Two geared axes with friction and backlash, the wind on the dish, and the receiver"
    import Trimtab.{Constants, Electrical, Icons, Signals, Units};
    import Trimtab.Mechanics.{Rotational, Transmissions};

    block Wind "The torques that a level wind puts on a dish"
      extends Icons.Block;
      parameter Units.Length radius = 0.45 "Radius of the rim";
      parameter Units.Length curvature(min = radius) = 0.75 "Radius of curvature";
      parameter Units.Length arm = 1 "From the axes to the centre of pressure";
      parameter Units.Density density = 1.204 "Density of the air";
      Signals.RealInput speed(unit = "m/s") "Speed of the wind"
        annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
      Signals.RealInput bearing(unit = "rad") "Azimuth that the wind comes from"
        annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
      Signals.RealInput angle[2](each unit = "rad") "Where the dish points"
        annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
      Signals.RealOutput torque[2](each unit = "N.m") "Torque about each axis"
        annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
      Units.Force drag "Force along the wind";
    protected
      parameter Units.Angle rim = asin(radius / curvature) "Half the angle that the dish spans";
      parameter Units.Area front = Constants.pi * radius ^ 2 "Area seen from the front";
      parameter Units.Area side = curvature ^ 2 * (rim - cos(rim) * sin(rim)) "Area seen from the side";
      Units.Ratio facing "Cosine of the angle between the dish's axis and the wind; 1 is head on";
      Units.Ratio coefficient "Drag coefficient: 1.42 head on, 0.4 from the side and 0.95 from behind";
    equation
      facing = cos(angle[2]) * cos(bearing - angle[1]);
      coefficient = 0.4 + noEvent(if facing > 0 then 1.02 else 0.55) * facing ^ 2;
      drag = density / 2 * speed ^ 2 * coefficient * (side + (front - side) * abs(facing));
      torque[1] = -arm * drag * cos(angle[2]) * sin(bearing - angle[1]);
      torque[2] = arm * drag * sin(angle[2]) * cos(bearing - angle[1]);
      annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "wind")}));
    end Wind;

    block Receiver "A signal of up to 10 V that fades with the pointing error"
      extends Icons.Block;
      parameter Units.Angle beamWidth(min = 1e-6) = 0.04 "Error at which the signal has fallen by e";
      Signals.RealInput satellite[2](each unit = "rad") "Where the satellite is"
        annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
      Signals.RealInput angle[2](each unit = "rad") "Where the dish points"
        annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
      Signals.RealOutput y(unit = "V") "Strength of the signal"
        annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    protected
      Units.Angle error[2] "Pointing error, with the azimuth's taken the shorter way round";
    equation
      error[1] = noEvent(mod(satellite[1] - angle[1] + Constants.pi, 2 * Constants.pi)) - Constants.pi;
      error[2] = satellite[2] - angle[2];
      y = 10 * exp(-error * error / beamWidth ^ 2);
      annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "signal")}));
    end Receiver;

    parameter Units.Ratio ratio = 30 "Reduction of each gear";
    parameter Units.Inertia J[2] = {8.5e-5, 7.5e-5} "Inertia of each rotor, and of the dish as the rotor feels it";
    parameter Units.RotationalDamping viscous[2] = {0.0026, 0.003} "Viscous friction of the dish";
    parameter Units.Angle backlash(min = 0) = 7e-5 "Play of each gear, at the motor";
    parameter Units.Angle startAngle[2] = {0, 0.5} "Where the dish points at first";

    Signals.RealInput torque[2](each unit = "N.m") "Torque commands"
      annotation(Placement(transformation(extent = {{-120, -70}, {-100, -50}})));
    Signals.RealInput windSpeed(unit = "m/s") "Speed of the wind"
      annotation(Placement(transformation(extent = {{-120, 10}, {-100, 30}})));
    Signals.RealInput windBearing(unit = "rad") "Azimuth that the wind comes from"
      annotation(Placement(transformation(extent = {{-120, -30}, {-100, -10}})));
    Signals.RealInput satellite[2](each unit = "rad") "Where the satellite is"
      annotation(Placement(transformation(extent = {{-120, 50}, {-100, 70}})));
    Signals.RealOutput signal(unit = "V") "Strength of the received signal"
      annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
    Signals.RealOutput dishAngle[2](each unit = "rad") "Where the dish points"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    Signals.RealOutput motorAngle[2](each unit = "rad") "Angles of the motors"
      annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));

    Electrical.Machines.ServoMotor motor[2](each ratedTorque = 30, each ratedSpeed = 40 * Constants.pi)
      annotation(Placement(transformation(extent = {{-88, -70}, {-68, -50}})));
    Rotational.Friction.Karnopp rotor[2](J = J, each coulomb = 0.1, viscous = viscous * (1 - 1 / ratio),
      each stickSpeed = 0.15, phi(start = ratio * startAngle, each fixed = true), w(each fixed = true))
      annotation(Placement(transformation(extent = {{-58, -70}, {-38, -50}})));
    Transmissions.GearWithBacklash gear[2](each ratio = ratio, each backlash = backlash / ratio,
      each stiffness = 10 * ratio ^ 2, each damping = 5)
      annotation(Placement(transformation(extent = {{-20, -70}, {0, -50}})));
    Rotational.Friction.Karnopp dish[2](J = J * ratio ^ 2, coulomb = {36, 18}, viscous = viscous,
      each stickSpeed = 0.05, phi(start = startAngle, each fixed = true), w(each fixed = true))
      annotation(Placement(transformation(extent = {{10, -70}, {30, -50}})));
    Rotational.EndStops stops[2](lower = {-Constants.inf, 0}, upper = {Constants.inf, Constants.pi},
      each stiffness = 2500)
      annotation(Placement(transformation(extent = {{10, -35}, {30, -15}})));
    Wind wind
      annotation(Placement(transformation(extent = {{-50, 5}, {-30, 25}})));
    Rotational.Sources.Torque windLoad[2]
      annotation(Placement(transformation(extent = {{10, 5}, {30, 25}})));
    Rotational.Sensors.Angle dishSensor[2]
      annotation(Placement(transformation(extent = {{50, -10}, {70, 10}})));
    Rotational.Sensors.Angle motorSensor[2]
      annotation(Placement(transformation(extent = {{50, -95}, {70, -75}})));
    Receiver receiver
      annotation(Placement(transformation(extent = {{50, 45}, {70, 65}})));
  equation
    connect(torque, motor.u)
      annotation(Line(points = {{-110, -60}, {-90, -60}}, color = {0, 0, 127}));
    connect(motor.flange, rotor.flange_a)
      annotation(Line(points = {{-68, -60}, {-58, -60}}, color = {70, 80, 95}));
    connect(rotor.flange_b, gear.flange_a)
      annotation(Line(points = {{-38, -60}, {-20, -60}}, color = {70, 80, 95}));
    connect(gear.flange_b, dish.flange_a)
      annotation(Line(points = {{0, -60}, {10, -60}}, color = {70, 80, 95}));
    connect(stops.flange, dish.flange_b)
      annotation(Line(points = {{30, -25}, {40, -25}, {40, -60}, {30, -60}}, color = {70, 80, 95}));
    connect(windLoad.flange, dish.flange_b)
      annotation(Line(points = {{30, 15}, {40, 15}, {40, -60}, {30, -60}}, color = {70, 80, 95}));
    connect(dishSensor.flange, dish.flange_b)
      annotation(Line(points = {{50, 0}, {40, 0}, {40, -60}, {30, -60}}, color = {70, 80, 95}));
    connect(rotor.flange_b, motorSensor.flange)
      annotation(Line(points = {{-38, -60}, {-30, -60}, {-30, -85}, {50, -85}}, color = {70, 80, 95}));
    connect(windSpeed, wind.speed)
      annotation(Line(points = {{-110, 20}, {-51, 20}}, color = {0, 0, 127}));
    connect(windBearing, wind.bearing)
      annotation(Line(points = {{-110, -20}, {-80, -20}, {-80, 15}, {-51, 15}}, color = {0, 0, 127}));
    connect(dishSensor.y, wind.angle)
      annotation(Line(points = {{71, 0}, {85, 0}, {85, 38}, {-62, 38}, {-62, 10}, {-51, 10}}, color = {0, 0, 127}));
    connect(wind.torque, windLoad.u)
      annotation(Line(points = {{-29, 15}, {8, 15}}, color = {0, 0, 127}));
    connect(satellite, receiver.satellite)
      annotation(Line(points = {{-110, 60}, {49, 60}}, color = {0, 0, 127}));
    connect(dishSensor.y, receiver.angle)
      annotation(Line(points = {{71, 0}, {85, 0}, {85, 38}, {40, 38}, {40, 50}, {49, 50}}, color = {0, 0, 127}));
    connect(receiver.y, signal)
      annotation(Line(points = {{71, 55}, {90, 55}, {90, 60}, {110, 60}}, color = {0, 0, 127}));
    connect(dishSensor.y, dishAngle)
      annotation(Line(points = {{71, 0}, {110, 0}}, color = {0, 0, 127}));
    connect(motorSensor.y, motorAngle)
      annotation(Line(points = {{71, -85}, {90, -85}, {90, -60}, {110, -60}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {240, 242, 246}, fillPattern = FillPattern.Solid),
      Line(points = {{-50, 60}, {-35, -25}, {50, -10}}, smooth = Smooth.Bezier, thickness = 0.5),
      Line(points = {{35, 65}, {-18, 0}, {-18, -70}, {-50, -70}, {14, -70}}),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name")}));
  end Plant;

  block Satellite "The direction of a satellite in a circular orbit; azimuth is zero where it is highest"
    extends Icons.Block;
    parameter Units.Length altitude = 200e3 "Height of the orbit";
    parameter Units.Time orbitTime(min = 1) = 1800 "Time for one orbit";
    parameter Units.Angle offset(min = 1e-3) = 0.02 "How far the antenna is from the ground track, as an arc";
    parameter Units.Time culmination = 10 "When the satellite is highest";
    final parameter Units.Angle startAngle[2] = direction(-2 * pi * culmination / orbitTime, offset, altitude)
      "The direction at time zero";
    Signals.RealOutput y[2](each unit = "rad") "Azimuth and elevation"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = direction(2 * pi * (time - culmination) / orbitTime, offset, altitude);
    annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "orbit")}));
  end Satellite;

  function direction "Azimuth and elevation of a point on the orbit"
    input Units.Angle phase "Arc along the orbit from its highest point";
    input Units.Angle offset "Arc from the antenna to the ground track";
    input Units.Length altitude "Height of the orbit";
    output Units.Angle angle[2] "Azimuth and elevation";
  protected
    constant Units.Length earth = 6371e3 "Radius of the Earth";
    Units.Position along = (earth + altitude) * sin(phase) "Level distance along the track";
    Units.Position across = (earth + altitude) * cos(phase) * sin(offset) "Level distance across it";
    Units.Position up = (earth + altitude) * cos(phase) * cos(offset) - earth "Height above the horizon";
  algorithm
    angle := {atan2(along, across), atan2(up, sqrt(along ^ 2 + across ^ 2))};
  end direction;

  block Controller "A speed loop on each motor, which damps the gear, inside a position loop on the dish"
    extends Icons.Block;
    parameter Units.Time period = 1e-3 "Time between samples";
    Signals.RealInput reference[2](each unit = "rad", each min = -pi, each max = pi) "Where to point"
      annotation(Placement(transformation(extent = {{-120, 50}, {-100, 70}})));
    Signals.RealInput dishAngle[2](each unit = "rad", each min = -4, each max = 4) "Where the dish points"
      annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
    Signals.RealInput motorSpeed[2](each unit = "rad/s", each min = -400, each max = 400) "Speeds of the motors"
      annotation(Placement(transformation(extent = {{-120, -70}, {-100, -50}})));
    Signals.RealOutput torque[2](each unit = "N.m", each min = -30, each max = 30) "Torque commands"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    Blocks.Discrete.PI position[2](each period = period, each kp = 750, each ki = 3750, each yMax = 120,
      integral(each min = -120, each max = 120))
      annotation(Placement(transformation(extent = {{-50, 50}, {-30, 70}})));
    Blocks.Discrete.PI speed[2](each period = period, each kp = 0.04, each ki = 3, each yMax = 29,
      integral(each min = -30, each max = 30))
      annotation(Placement(transformation(extent = {{20, -10}, {40, 10}})));
  equation
    connect(reference, position.reference)
      annotation(Line(points = {{-110, 60}, {-52, 60}}, color = {0, 0, 127}));
    connect(dishAngle, position.measurement)
      annotation(Line(points = {{-110, 0}, {-40, 0}, {-40, 48}}, color = {0, 0, 127}));
    connect(position.y, speed.reference)
      annotation(Line(points = {{-29, 60}, {-6, 60}, {-6, 0}, {18, 0}}, color = {0, 0, 127}));
    connect(motorSpeed, speed.measurement)
      annotation(Line(points = {{-110, -60}, {30, -60}, {30, -12}}, color = {0, 0, 127}));
    connect(speed.y, torque)
      annotation(Line(points = {{41, 0}, {110, 0}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "PI PI")}));
  end Controller;

  parameter Units.Time period = 1e-3 "Time between samples";
  parameter Units.Velocity windSpeed(min = 0) = 30 "Speed that the wind rises to";

  output Units.Voltage signal = plant.signal "Strength of the received signal";
  output Units.Angle azimuth = plant.dishAngle[1] "Azimuth of the dish";
  output Units.Angle elevation = plant.dishAngle[2] "Elevation of the dish";
  output Units.Torque windTorque[2] = plant.wind.torque "Torque of the wind about each axis";

  Satellite satellite
    annotation(HideResult = true, Placement(transformation(extent = {{-140, 2}, {-120, 22}})));
  Peripherals.ADC navigation[2](each period = period, each bits = 16, each uMax = pi)
    annotation(HideResult = true, Placement(transformation(extent = {{-100, 2}, {-80, 22}})));
  Controller controller(period = period)
    annotation(HideResult = true, Placement(transformation(extent = {{-55, -20}, {-15, 20}})));
  Peripherals.DAC drive[2](each period = period, each bits = 16, each uMax = 30)
    annotation(HideResult = true, Placement(transformation(extent = {{5, -10}, {25, 10}})));
  Blocks.Sources.Ramp gale(height = windSpeed, startTime = 1, duration = 2)
    annotation(HideResult = true, Placement(transformation(extent = {{5, 65}, {25, 85}})));
  Blocks.Sources.Ramp veer(height = -2 * pi, startTime = 3, duration = 17)
    annotation(HideResult = true, Placement(transformation(extent = {{5, 30}, {25, 50}})));
  Plant plant(startAngle = satellite.startAngle)
    annotation(HideResult = true, Placement(transformation(extent = {{70, -8}, {110, 32}})));
  Peripherals.Encoder motorEncoder[2](each period = period, each lines = 10000)
    annotation(HideResult = true, Placement(transformation(extent = {{25, -55}, {5, -35}})));
  Peripherals.Encoder dishEncoder[2](each period = period, each lines = 16384)
    annotation(HideResult = true, Placement(transformation(extent = {{25, -90}, {5, -70}})));
equation
  connect(satellite.y, navigation.u)
    annotation(Line(points = {{-119, 12}, {-102, 12}}, color = {0, 0, 127}));
  connect(satellite.y, plant.satellite)
    annotation(Line(points = {{-119, 12}, {-112, 12}, {-112, 98}, {58, 98}, {58, 24}, {68, 24}}, color = {0, 0, 127}));
  connect(navigation.y, controller.reference)
    annotation(Line(points = {{-79, 12}, {-57, 12}}, color = {0, 0, 127}));
  connect(controller.torque, drive.u)
    annotation(Line(points = {{-13, 0}, {3, 0}}, color = {0, 0, 127}));
  connect(drive.y, plant.torque)
    annotation(Line(points = {{26, 0}, {68, 0}}, color = {0, 0, 127}));
  connect(gale.y, plant.windSpeed)
    annotation(Line(points = {{26, 75}, {50, 75}, {50, 16}, {68, 16}}, color = {0, 0, 127}));
  connect(veer.y, plant.windBearing)
    annotation(Line(points = {{26, 40}, {42, 40}, {42, 8}, {68, 8}}, color = {0, 0, 127}));
  connect(plant.motorAngle, motorEncoder.u)
    annotation(Line(points = {{112, 0}, {122, 0}, {122, -45}, {27, -45}}, color = {0, 0, 127}));
  connect(plant.dishAngle, dishEncoder.u)
    annotation(Line(points = {{112, 12}, {132, 12}, {132, -80}, {27, -80}}, color = {0, 0, 127}));
  connect(motorEncoder.speed, controller.motorSpeed)
    annotation(Line(points = {{4, -47.5}, {-65, -47.5}, {-65, -12}, {-57, -12}}, color = {0, 0, 127}));
  connect(dishEncoder.position, controller.dishAngle)
    annotation(Line(points = {{4, -72.5}, {-73, -72.5}, {-73, 0}, {-57, 0}}, color = {0, 0, 127}));
  annotation(experiment(StopTime = 20, Interval = 0.01), Diagram(coordinateSystem(extent = {{-150, -110}, {150, 110}})));
end Antenna;
