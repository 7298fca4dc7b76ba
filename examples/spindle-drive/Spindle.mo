model Spindle "Four copies of a lathe's spindle drive, each under a different speed controller"
  extends Trimtab.Icons.Example;
  import Trimtab.{Blocks, Icons, Peripherals, Signals, Units};
  import Trimtab.Constants.pi;

  encapsulated model Plant "A torque-controlled 5.5 kW motor that turns the spindle through a timing belt"
    import Trimtab.{Blocks, Constants, Electrical, Signals};
    import Trimtab.Mechanics.{Rotational, Transmissions};

    Signals.RealInput torque(unit = "N.m") "Torque command"
      annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
    Signals.RealInput cut(unit = "N.m") "Torque with which the tool brakes the work piece"
      annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
    Signals.RealOutput angle(unit = "rad") "Angle of the spindle"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));

    Electrical.Machines.ServoMotor motor(ratedTorque = 35, ratedSpeed = 1500 * Constants.pi / 30,
      maxSpeed = 8000 * Constants.pi / 30)
      annotation(Placement(transformation(extent = {{-85, -60}, {-65, -40}})));
    Rotational.Inertia rotor(J = 0.02)
      annotation(Placement(transformation(extent = {{-52, -60}, {-32, -40}})));
    Transmissions.Belt belt(radius_a = 0.06, radius_b = 0.06)
      annotation(Placement(transformation(extent = {{-20, -60}, {0, -40}})));
    Rotational.Inertia spindle(J = 0.05, phi(fixed = true), w(fixed = true))
      annotation(Placement(transformation(extent = {{12, -60}, {32, -40}})));
    Rotational.Friction.Viscous bearings(viscous = 0.008)
      annotation(Placement(transformation(extent = {{12, -10}, {32, 10}})));
    Blocks.Math.Gain oppose(k = -1)
      annotation(Placement(transformation(extent = {{-52, 40}, {-32, 60}})));
    Rotational.Sources.Torque tool
      annotation(Placement(transformation(extent = {{12, 40}, {32, 60}})));
    Rotational.Sensors.Angle sensor
      annotation(Placement(transformation(extent = {{62, -10}, {82, 10}})));
  equation
    connect(torque, motor.u)
      annotation(Line(points = {{-110, -50}, {-87, -50}}, color = {0, 0, 127}));
    connect(motor.flange, rotor.flange_a)
      annotation(Line(points = {{-65, -50}, {-52, -50}}, color = {70, 80, 95}));
    connect(rotor.flange_b, belt.flange_a)
      annotation(Line(points = {{-32, -50}, {-20, -50}}, color = {70, 80, 95}));
    connect(belt.flange_b, spindle.flange_a)
      annotation(Line(points = {{0, -50}, {12, -50}}, color = {70, 80, 95}));
    connect(bearings.flange, spindle.flange_b)
      annotation(Line(points = {{32, 0}, {47, 0}, {47, -50}, {32, -50}}, color = {70, 80, 95}));
    connect(cut, oppose.u)
      annotation(Line(points = {{-110, 50}, {-54, 50}}, color = {0, 0, 127}));
    connect(oppose.y, tool.u)
      annotation(Line(points = {{-31, 50}, {10, 50}}, color = {0, 0, 127}));
    connect(tool.flange, spindle.flange_b)
      annotation(Line(points = {{32, 50}, {47, 50}, {47, -50}, {32, -50}}, color = {70, 80, 95}));
    connect(sensor.flange, spindle.flange_b)
      annotation(Line(points = {{62, 0}, {47, 0}, {47, -50}, {32, -50}}, color = {70, 80, 95}));
    connect(sensor.y, angle)
      annotation(Line(points = {{83, 0}, {110, 0}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {240, 242, 246}, fillPattern = FillPattern.Solid),
      Rectangle(extent = {{-70, -50}, {-30, 50}}),
      Rectangle(extent = {{-30, -18}, {70, 18}}),
      Line(points = {{15, -70}, {15, -35}, {30, -18}, {45, -35}, {45, -70}}),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name")}));
  end Plant;

  partial block Controller "What the four controllers share"
    extends Icons.Block;
    parameter Units.Time period = 1e-3 "Time between samples";
    parameter Units.Torque limit(min = 0, max = 35) = 35 "Largest command";
    Signals.RealInput reference(unit = "rad/s", min = -900, max = 900) "Speed to hold"
      annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
    Signals.RealInput speed(unit = "rad/s", min = -900, max = 900) "Measured speed"
      annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
    Signals.RealOutput torque(unit = "N.m", min = -35, max = 35) "Torque command"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  end Controller;

  block Pid "Crosses over at 100 rad/s"
    extends Controller;
    Blocks.Discrete.PID pid(period = period, kp = 7, ki = 250, kd = 0.005, filterTime = 0.003,
      yMax = limit, integral(min = -35, max = 35))
      annotation(Placement(transformation(extent = {{-10, -10}, {10, 10}})));
  equation
    connect(reference, pid.reference)
      annotation(Line(points = {{-110, 50}, {-61, 50}, {-61, 0}, {-12, 0}}, color = {0, 0, 127}));
    connect(speed, pid.measurement)
      annotation(Line(points = {{-110, -50}, {0, -50}, {0, -12}}, color = {0, 0, 127}));
    connect(pid.y, torque)
      annotation(Line(points = {{11, 0}, {110, 0}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "PID")}));
  end Pid;

  block Hysteresis "Full torque one way or the other, until the error leaves a band"
    extends Controller;
    Blocks.Math.Subtract error
      annotation(Placement(transformation(extent = {{-50, -10}, {-30, 10}})));
    Blocks.Nonlinear.Relay relay(uHigh = 0.2, yOn = limit)
      annotation(Placement(transformation(extent = {{20, -10}, {40, 10}})));
  equation
    connect(reference, error.u1)
      annotation(Line(points = {{-110, 50}, {-81, 50}, {-81, 6}, {-52, 6}}, color = {0, 0, 127}));
    connect(speed, error.u2)
      annotation(Line(points = {{-110, -50}, {-81, -50}, {-81, -6}, {-52, -6}}, color = {0, 0, 127}));
    connect(error.y, relay.u)
      annotation(Line(points = {{-29, 0}, {18, 0}}, color = {0, 0, 127}));
    connect(relay.y, torque)
      annotation(Line(points = {{41, 0}, {110, 0}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "relay")}));
  end Hysteresis;

  block Fuzzy "25 rules on the error and its trend say how fast to change the torque"
    extends Controller;
    parameter Real small(unit = "N.m/s", min = 0, max = 1e4) = 1000 "A small rate of change";
    parameter Real medium(unit = "N.m/s", min = 0, max = 1e4) = 2500 "A medium one";
    parameter Real big(unit = "N.m/s", min = 0, max = 1e4) = 4000 "A big one";
    Blocks.Math.Subtract error
      annotation(Placement(transformation(extent = {{-75, -4}, {-55, 16}})));
    Blocks.Discrete.Differentiator trend(period = period)
      annotation(Placement(transformation(extent = {{-30, -35}, {-10, -15}})));

    // With overlapping triangular sets, the product for "and" and a weighted mean of single-valued
    // conclusions, inference is bilinear interpolation between the peaks of the sets.
    Blocks.Tables.Table2D rules(points1 = {-8, -3, 0, 3, 8}, points2 = {-600, -200, 0, 200, 600},
      values = [
        -big, -big, -medium, -small, 0;
        -big, -medium, -small, 0, small;
        -medium, -small, 0, small, medium;
        -small, 0, small, medium, big;
        0, small, medium, big, big])
      annotation(Placement(transformation(extent = {{15, -10}, {35, 10}})));
    Blocks.Discrete.Integrator accumulator(period = period, yMax = limit,
      method = Blocks.Discrete.Integration.backwardEuler)
      annotation(Placement(transformation(extent = {{55, -10}, {75, 10}})));
  equation
    connect(reference, error.u1)
      annotation(Line(points = {{-110, 50}, {-94, 50}, {-94, 12}, {-77, 12}}, color = {0, 0, 127}));
    connect(speed, error.u2)
      annotation(Line(points = {{-110, -50}, {-94, -50}, {-94, 0}, {-77, 0}}, color = {0, 0, 127}));
    connect(error.y, rules.u1)
      annotation(Line(points = {{-54, 6}, {13, 6}}, color = {0, 0, 127}));
    connect(error.y, trend.u)
      annotation(Line(points = {{-54, 6}, {-43, 6}, {-43, -25}, {-32, -25}}, color = {0, 0, 127}));
    connect(trend.y, rules.u2)
      annotation(Line(points = {{-9, -25}, {2, -25}, {2, -6}, {13, -6}}, color = {0, 0, 127}));
    connect(rules.y, accumulator.u)
      annotation(Line(points = {{36, 0}, {53, 0}}, color = {0, 0, 127}));
    connect(accumulator.y, torque)
      annotation(Line(points = {{76, 0}, {110, 0}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "fuzzy")}));
  end Fuzzy;

  block SlidingMode "Drives the error onto an integral sliding surface, with a boundary layer against chatter"
    extends Controller(torque(start = 0, fixed = true));
    parameter Units.Inertia J(max = 1) = 0.07 "Inertia that the controller assumes";
    parameter Units.RotationalDamping viscous(max = 0.1) = 0.008 "Friction that it assumes";
    parameter Units.AngularFrequency decay(min = 1, max = 200) = 30 "Rate at which the error dies on the surface";
    parameter Units.Torque reach(min = 0, max = 35) = 20 "Switching torque, which must exceed the load";
    parameter Units.AngularVelocity layer(min = 0.1, max = 10) = 1.5 "Half the width of the boundary layer";
  protected
    Units.AngularVelocity error(min = -1800, max = 1800, start = 0, fixed = true) "Shortfall in speed";
    Units.AngularVelocity memory(min = -10, max = 10, start = 0, fixed = true)
      "Integral part of the surface, kept within the layer against wind-up";
  equation
    when sample(0, period) then
      error = reference - speed;
      memory = min(max(pre(memory) + decay * period * error, -layer), layer);
      torque = min(max(
        viscous * speed + J * decay * error + reach * min(max((error + memory) / layer, -1), 1),
        -limit), limit);
    end when;
    annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "slide")}));
  end SlidingMode;

  model Drive "One spindle and its controller, which runs it up to 1200 rpm"
    extends Icons.Block;
    parameter Units.Time period = 1e-3 "Time between samples";
    Signals.RealInput cut(unit = "N.m") "Torque with which the tool brakes the work piece"
      annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
    Units.AngularVelocity error = ramp.y - plant.spindle.w "True shortfall in speed";
    Blocks.Sources.Constant target(k = 40 * pi)
      annotation(Placement(transformation(extent = {{-90, -35}, {-70, -15}})));
    Blocks.Discrete.RateLimiter ramp(period = period, rising = 10 * pi)
      annotation(Placement(transformation(extent = {{-58, -35}, {-38, -15}})));
    replaceable Pid controller constrainedby Controller(period = period)
      annotation(Placement(transformation(extent = {{-15, -40}, {5, -20}})));
    Peripherals.PWM pwm(period = period, counts = 1023, uMin = -35, uMax = 35)
      annotation(Placement(transformation(extent = {{20, -40}, {40, -20}})));
    Plant plant
      annotation(Placement(transformation(extent = {{62, -35}, {82, -15}})));
    Peripherals.Encoder encoder(period = period, lines = 10000)
      annotation(Placement(transformation(extent = {{40, -80}, {20, -60}})));
  equation
    connect(target.y, ramp.u)
      annotation(Line(points = {{-69, -25}, {-60, -25}}, color = {0, 0, 127}));
    connect(ramp.y, controller.reference)
      annotation(Line(points = {{-37, -25}, {-16, -25}}, color = {0, 0, 127}));
    connect(controller.torque, pwm.u)
      annotation(Line(points = {{6, -30}, {18, -30}}, color = {0, 0, 127}));
    connect(pwm.y, plant.torque)
      annotation(Line(points = {{41, -30}, {61, -30}}, color = {0, 0, 127}));
    connect(cut, plant.cut)
      annotation(Line(points = {{-110, 0}, {52, 0}, {52, -20}, {61, -20}}, color = {0, 0, 127}));
    connect(plant.angle, encoder.u)
      annotation(Line(points = {{83, -25}, {92, -25}, {92, -70}, {42, -70}}, color = {0, 0, 127}));
    connect(encoder.speed, controller.speed)
      annotation(Line(points = {{19, -72.5}, {-26, -72.5}, {-26, -35}, {-16, -35}}, color = {0, 0, 127}));
    annotation(Icon(graphics = {Text(extent = {{-80, -30}, {80, 30}}, textString = "drive")}));
  end Drive;

  output Units.AngularVelocity reference = pid.ramp.y "Speed to hold";
  output Units.AngularVelocity hysteresisError = hysteresis.error "Shortfall under hysteresis control";
  output Units.AngularVelocity fuzzyError = fuzzy.error "Shortfall under fuzzy control";
  output Units.AngularVelocity pidError = pid.error "Shortfall under PID control";
  output Units.AngularVelocity slidingError = sliding.error "Shortfall under sliding-mode control";
  output Units.Torque load = cut.y "Cutting torque";

  Blocks.Sources.Pulse cut(amplitude = 10, frequency = 2, duty = 0.4, startTime = 8)
    annotation(HideResult = true, Placement(transformation(extent = {{-60, -10}, {-40, 10}})));
  Drive pid
    annotation(HideResult = true, Placement(transformation(extent = {{30, 50}, {50, 70}})));
  Drive hysteresis(redeclare Hysteresis controller)
    annotation(HideResult = true, Placement(transformation(extent = {{30, 10}, {50, 30}})));
  Drive fuzzy(redeclare Fuzzy controller)
    annotation(HideResult = true, Placement(transformation(extent = {{30, -30}, {50, -10}})));
  Drive sliding(redeclare SlidingMode controller)
    annotation(HideResult = true, Placement(transformation(extent = {{30, -70}, {50, -50}})));
equation
  connect(cut.y, pid.cut)
    annotation(Line(points = {{-39, 0}, {-5, 0}, {-5, 60}, {29, 60}}, color = {0, 0, 127}));
  connect(cut.y, hysteresis.cut)
    annotation(Line(points = {{-39, 0}, {-5, 0}, {-5, 20}, {29, 20}}, color = {0, 0, 127}));
  connect(cut.y, fuzzy.cut)
    annotation(Line(points = {{-39, 0}, {-5, 0}, {-5, -20}, {29, -20}}, color = {0, 0, 127}));
  connect(cut.y, sliding.cut)
    annotation(Line(points = {{-39, 0}, {-5, 0}, {-5, -60}, {29, -60}}, color = {0, 0, 127}));
  annotation(experiment(StopTime = 9, Interval = 0.005));
end Spindle;
