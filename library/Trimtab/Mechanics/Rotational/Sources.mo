within Trimtab.Mechanics.Rotational;
package Sources "Torques and motions imposed on a flange"
  extends Icons.Package;

  model Torque "A torque that follows a signal"
    extends Interfaces.Source;
    Signals.RealInput u(unit = "N.m") "Torque that accelerates the flange"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  equation
    flange.tau = -u;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "tau")}));
  end Torque;

  model ConstantTorque "A constant torque, such as that of a weight"
    extends Interfaces.Source;
    parameter Units.Torque tau "Torque that accelerates the flange";
  equation
    flange.tau = -tau;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "%tau")}));
  end ConstantTorque;

  model QuadraticLoad "A load that resists motion with the square of speed, as a fluid does"
    extends Interfaces.Source;
    parameter Units.Torque tau_nominal(min = 0) "Resisting torque at the nominal speed";
    parameter Units.AngularVelocity w_nominal(min = 1e-12) "Nominal speed";
    Units.AngularVelocity w "Speed";
  equation
    w = der(phi);
    flange.tau = tau_nominal * w * abs(w) / w_nominal ^ 2;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "-w^2")}));
  end QuadraticLoad;

  model Angle "An angle that follows a signal"
    extends Interfaces.Source;
    parameter Units.Time lag(min = 0) = 0
      "Time constant of two lags in series; with 0, moving a body needs two derivatives of u"
      annotation(Evaluate = true);
    Signals.RealInput u(unit = "rad") "Angle to follow"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  protected
    Units.Angle halfway "Output of the first lag";
  initial equation
    if lag > 0 then
      halfway = u;
      phi = u;
    end if;
  equation
    if lag > 0 then
      lag * der(halfway) = u - halfway;
      lag * der(phi) = halfway - phi;
    else
      halfway = u;
      phi = u;
    end if;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "phi")}));
  end Angle;

  model Speed "A speed that follows a signal"
    extends Interfaces.Source(phi(start = 0, fixed = true));
    parameter Units.Time lag(min = 0) = 0
      "Time constant with which it follows; with 0, moving a body needs the derivative of u"
      annotation(Evaluate = true);
    Signals.RealInput u(unit = "rad/s") "Speed to follow"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Units.AngularVelocity w "Speed";
  initial equation
    if lag > 0 then
      w = u;
    end if;
  equation
    der(phi) = w;
    if lag > 0 then
      lag * der(w) = u - w;
    else
      w = u;
    end if;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "w")}));
  end Speed;

  model ConstantSpeed "A constant speed, whatever the load"
    extends Interfaces.Source(phi(start = 0, fixed = true));
    parameter Units.AngularVelocity w "Speed";
  equation
    der(phi) = w;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "%w")}));
  end ConstantSpeed;

  model Acceleration "An acceleration that follows a signal"
    extends Interfaces.Source(phi(start = 0, fixed = true));
    Signals.RealInput u(unit = "rad/s2") "Acceleration to follow"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Units.AngularVelocity w(start = 0, fixed = true) "Speed";
  equation
    der(phi) = w;
    der(w) = u;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "a")}));
  end Acceleration;
end Sources;
