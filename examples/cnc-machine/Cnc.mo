model Cnc "A machining centre that mills one turn of a helix; indices 1 to 3 are the axes x, y and z"
  extends Trimtab.Icons.Example;
  import Trimtab.{Blocks, Icons, Peripherals, Signals, Units};
  import Trimtab.Constants.pi;

  encapsulated model Plant "Three ball-screw feed drives with friction, backlash and cutting forces"
    import Trimtab.{Constants, Electrical, Icons, Signals, Units};
    import Trimtab.Mechanics.{Rotational, Translational, Transmissions};

    model Cutter "A force against the feed that pulses with each cutting edge and with the tool's run-out"
      extends Icons.Block;
      parameter Units.AngularVelocity spindleSpeed = 5 * Constants.pi "Speed of the tool";
      parameter Integer edges(min = 1) = 4 "Number of cutting edges";
      parameter Units.Angle runOutPhase = Constants.pi / 18 "From the first edge to the run-out";
      parameter Units.Ratio share[3] = {1, 1, 0.1} "How much of the force a feed along each axis meets";
      parameter Units.Velocity slowFeed(min = 1e-9) = 5e-3 "Feed below which the force fades";
      Signals.RealInput peak(unit = "N") "Largest force"
        annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
      Translational.Flange flange[3] "The three slides"
        annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
      Units.Force force "Size of the force at full feed";
    protected
      Units.Angle phi = spindleSpeed * time "Angle of the tool";
      Units.Velocity v[3] = der(flange.s) "Feed";
    equation
      force = peak * (0.5 + 0.4 * (1 + sin(edges * phi)) / 2 + 0.1 * (1 + sin(phi + runOutPhase)) / 2);
      flange.f = force / sqrt(max(v * v, slowFeed ^ 2)) * (share .* v);
      annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "cut")}));
    end Cutter;

    parameter Units.Mass m[3] = {130, 331.97, 260} "Mass that each axis moves";
    parameter Units.Inertia J[3] = {7.9941e-3, 16.4838e-3, 19.7446e-3} "Inertia of each rotor and screw";
    parameter Units.Length lead = 0.01 "Travel in one turn of a screw";
    parameter Units.Length backlash = 20e-6 "Play of each nut";
    parameter Units.TranslationalStiffness stiffness = 2e8 "Axial stiffness of each screw and nut";

    Signals.RealInput torque[3](each unit = "N.m") "Torque commands"
      annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
    Signals.RealInput cut(unit = "N") "Peak cutting force"
      annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
    Signals.RealOutput position[3](each unit = "m") "Positions of the slides"
      annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
    Signals.RealOutput motorAngle[3](each unit = "rad") "Angles of the motors"
      annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));

    Electrical.Machines.ServoMotor motor[3](stallTorque = {12, 22, 30}, ratedTorque = {10, 18, 21},
      each ratedSpeed = 209.44)
      annotation(Placement(transformation(extent = {{-88, -60}, {-68, -40}})));
    Rotational.Friction.Karnopp rotor[3](J = J, coulomb = {1.1, 1.5, 2.1}, each stickSpeed = 0.02,
      phi(each fixed = true), w(each fixed = true))
      annotation(Placement(transformation(extent = {{-58, -60}, {-38, -40}})));
    Rotational.Friction.Viscous bearing[3](each viscous = 5e-4, each exponent = 2 / 3)
      annotation(Placement(transformation(extent = {{-58, -22}, {-38, -2}})));
    Transmissions.BallScrewWithBacklash screw[3](each lead = lead, each efficiency = 0.95,
      each backlash = backlash, each stiffness = stiffness, each damping = 5e4)
      annotation(Placement(transformation(extent = {{-20, -60}, {0, -40}})));
    Translational.Friction.Karnopp slide[3](m = m, each coulomb = 200, each stickSpeed = 2e-4,
      s(each fixed = true, each nominal = 1e-3), v(each fixed = true))
      annotation(Placement(transformation(extent = {{10, -60}, {30, -40}})));
    Translational.Sources.ConstantForce weight[3](f = {0, 0, -m[3] * Constants.g})
      annotation(Placement(transformation(extent = {{10, -10}, {30, 10}})));
    Cutter cutter
      annotation(Placement(transformation(extent = {{10, 40}, {30, 60}})));
    Translational.Sensors.Position slideSensor[3]
      annotation(Placement(transformation(extent = {{60, 40}, {80, 60}})));
    Rotational.Sensors.Angle motorSensor[3]
      annotation(Placement(transformation(extent = {{60, -90}, {80, -70}})));
  equation
    connect(torque, motor.u)
      annotation(Line(points = {{-110, -50}, {-90, -50}}, color = {0, 0, 127}));
    connect(motor.flange, rotor.flange_a)
      annotation(Line(points = {{-68, -50}, {-58, -50}}, color = {70, 80, 95}));
    connect(rotor.flange_b, screw.flange_a)
      annotation(Line(points = {{-38, -50}, {-20, -50}}, color = {70, 80, 95}));
    connect(bearing.flange, rotor.flange_b)
      annotation(Line(points = {{-38, -12}, {-30, -12}, {-30, -50}, {-38, -50}}, color = {70, 80, 95}));
    connect(rotor.flange_b, motorSensor.flange)
      annotation(Line(points = {{-38, -50}, {-30, -50}, {-30, -80}, {60, -80}}, color = {70, 80, 95}));
    connect(screw.flange_b, slide.flange_a)
      annotation(Line(points = {{0, -50}, {10, -50}}, color = {0, 120, 60}));
    connect(weight.flange, slide.flange_b)
      annotation(Line(points = {{30, 0}, {45, 0}, {45, -50}, {30, -50}}, color = {0, 120, 60}));
    connect(cutter.flange, slide.flange_b)
      annotation(Line(points = {{30, 50}, {45, 50}, {45, -50}, {30, -50}}, color = {0, 120, 60}));
    connect(slideSensor.flange, slide.flange_b)
      annotation(Line(points = {{60, 50}, {45, 50}, {45, -50}, {30, -50}}, color = {0, 120, 60}));
    connect(cut, cutter.peak)
      annotation(Line(points = {{-110, 50}, {9, 50}}, color = {0, 0, 127}));
    connect(slideSensor.y, position)
      annotation(Line(points = {{81, 50}, {110, 50}}, color = {0, 0, 127}));
    connect(motorSensor.y, motorAngle)
      annotation(Line(points = {{81, -80}, {96, -80}, {96, -50}, {110, -50}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {240, 242, 246}, fillPattern = FillPattern.Solid),
      Line(points = {{-70, -70}, {60, -70}, {60, 70}, {-30, 70}, {-30, 30}, {30, 30}, {30, -70}}),
      Line(points = {{-15, 30}, {-15, -10}}, thickness = 1),
      Rectangle(extent = {{-60, -45}, {20, -25}}),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name")}));
  end Plant;

  block Helix "One turn of a descending helix from the origin, which starts and stops smoothly"
    extends Icons.Block;
    parameter Units.Time period "Time between samples";
    parameter Units.Length radius(max = 0.2) = 0.01 "Radius of the helix";
    parameter Units.Length depth(max = 0.2) = 0.002 "Descent in the turn";
    parameter Units.Time duration(min = period) = 3 "Time that the turn takes";
    Signals.RealOutput y[3](each unit = "m", each min = -0.5, each max = 0.5, each start = 0, each fixed = true)
      "Where the tool should be"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    Units.Ratio progress(min = 0, max = 1, start = 0, fixed = true) "Share of the duration that has passed";
    Units.Angle turned(min = 0, max = 2 * pi, start = 0, fixed = true) "Angle around the helix";
  equation
    when sample(0, period) then
      progress = min(pre(progress) + period / duration, 1);
      turned = 2 * pi * progress ^ 2 * (3 - 2 * progress);
      y = {radius * sin(turned), radius * (1 - cos(turned)), -depth * turned / (2 * pi)};
    end when;
    annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "helix")}));
  end Helix;

  block Controller "Position and speed loops with speed feed-forward, which see the motors but not the slides"
    extends Icons.Block;
    parameter Units.Time period = 1e-3 "Time between samples";
    parameter Units.Length lead(min = 1e-3, max = 0.1) = 0.01 "Travel in one turn of a screw";
    parameter Units.Inertia J[3](each max = 0.1) = {0.00834, 0.01737, 0.02044} "Inertia that each motor feels";
    parameter Units.AngularFrequency bandwidth(min = 0, max = 1000) = 300 "Crossover of the speed loops";
    Signals.RealInput reference[3](each unit = "m", each min = -0.5, each max = 0.5) "Where the tool should be"
      annotation(Placement(transformation(extent = {{-120, 50}, {-100, 70}})));
    Signals.RealInput motorAngle[3](each unit = "rad", each min = -320, each max = 320) "Angles of the motors"
      annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
    Signals.RealInput motorSpeed[3](each unit = "rad/s", each min = -400, each max = 400) "Speeds of the motors"
      annotation(Placement(transformation(extent = {{-120, -70}, {-100, -50}})));
    Signals.RealOutput torque[3](each unit = "N.m", each min = -30, each max = 30) "Torque commands"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    Blocks.Math.Gain toAngle[3](each k = 2 * pi / lead)
      annotation(Placement(transformation(extent = {{-85, 50}, {-65, 70}})));
    Blocks.Discrete.Differentiator feed[3](each period = period)
      annotation(Placement(transformation(extent = {{-40, 50}, {-20, 70}})));
    Blocks.Discrete.PI position[3](each period = period, each kp = bandwidth / 4, each yMax = 200,
      each useFeedForward = true)
      annotation(Placement(transformation(extent = {{-10, 15}, {10, 35}})));
    Blocks.Discrete.PI speed[3](each period = period, kp = J * bandwidth, ki = J * bandwidth ^ 2 / 4,
      yMax = {12, 22, 30}, integral(each min = -30, each max = 30))
      annotation(Placement(transformation(extent = {{50, -10}, {70, 10}})));
  equation
    connect(reference, toAngle.u)
      annotation(Line(points = {{-110, 60}, {-87, 60}}, color = {0, 0, 127}));
    connect(toAngle.y, feed.u)
      annotation(Line(points = {{-64, 60}, {-42, 60}}, color = {0, 0, 127}));
    connect(toAngle.y, position.reference)
      annotation(Line(points = {{-64, 60}, {-53, 60}, {-53, 25}, {-12, 25}}, color = {0, 0, 127}));
    connect(feed.y, position.feedForward)
      annotation(Line(points = {{-19, 60}, {0, 60}, {0, 37}}, color = {0, 0, 127}));
    connect(motorAngle, position.measurement)
      annotation(Line(points = {{-110, 0}, {0, 0}, {0, 13}}, color = {0, 0, 127}));
    connect(position.y, speed.reference)
      annotation(Line(points = {{11, 25}, {30, 25}, {30, 0}, {48, 0}}, color = {0, 0, 127}));
    connect(motorSpeed, speed.measurement)
      annotation(Line(points = {{-110, -60}, {60, -60}, {60, -12}}, color = {0, 0, 127}));
    connect(speed.y, torque)
      annotation(Line(points = {{71, 0}, {110, 0}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "P PI")}));
  end Controller;

  parameter Units.Time period = 1e-3 "Time between samples";
  parameter Units.Force cuttingForce(min = 0) = 1000 "Peak force: 1000 is a light cut, 2500 medium and 4000 heavy";

  output Units.Position position[3] = plant.position "Positions of the slides";
  output Real lostMotion[3](each unit = "um") = 1e6 * plant.screw.lag "How far each slide is behind its screw";
  output Units.Torque torque[3] = drive.y "Torque commands";

  Helix path(period = period)
    annotation(HideResult = true, Placement(transformation(extent = {{-110, 2}, {-90, 22}})));
  Controller controller(period = period, lead = plant.lead)
    annotation(HideResult = true, Placement(transformation(extent = {{-55, -20}, {-15, 20}})));
  Peripherals.PWM drive[3](each period = period, each counts = 4000, uMin = {-12, -22, -30}, uMax = {12, 22, 30})
    annotation(HideResult = true, Placement(transformation(extent = {{5, -10}, {25, 10}})));
  Blocks.Sources.Constant cut(k = cuttingForce)
    annotation(HideResult = true, Placement(transformation(extent = {{5, 35}, {25, 55}})));
  Plant plant
    annotation(HideResult = true, Placement(transformation(extent = {{55, -10}, {95, 30}})));
  Peripherals.Encoder encoder[3](each period = period, each lines = 10000)
    annotation(HideResult = true, Placement(transformation(extent = {{25, -60}, {5, -40}})));
equation
  connect(path.y, controller.reference)
    annotation(Line(points = {{-89, 12}, {-57, 12}}, color = {0, 0, 127}));
  connect(controller.torque, drive.u)
    annotation(Line(points = {{-13, 0}, {3, 0}}, color = {0, 0, 127}));
  connect(drive.y, plant.torque)
    annotation(Line(points = {{26, 0}, {53, 0}}, color = {0, 0, 127}));
  connect(cut.y, plant.cut)
    annotation(Line(points = {{26, 45}, {40, 45}, {40, 20}, {53, 20}}, color = {0, 0, 127}));
  connect(plant.motorAngle, encoder.u)
    annotation(Line(points = {{97, 0}, {110, 0}, {110, -50}, {27, -50}}, color = {0, 0, 127}));
  connect(encoder.position, controller.motorAngle)
    annotation(Line(points = {{4, -42.5}, {-75, -42.5}, {-75, 0}, {-57, 0}}, color = {0, 0, 127}));
  connect(encoder.speed, controller.motorSpeed)
    annotation(Line(points = {{4, -52.5}, {-66, -52.5}, {-66, -12}, {-57, -12}}, color = {0, 0, 127}));
  annotation(experiment(StopTime = 3.2, Interval = 0.002), Diagram(coordinateSystem(extent = {{-120, -80}, {120, 80}})));
end Cnc;
