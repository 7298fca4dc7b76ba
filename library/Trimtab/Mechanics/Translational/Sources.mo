within Trimtab.Mechanics.Translational;
package Sources "Forces and motions imposed on a flange"
  extends Icons.Package;

  model Force "A force that follows a signal"
    extends Interfaces.Source;
    Signals.RealInput u(unit = "N") "Force that accelerates the flange"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  equation
    flange.f = -u;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "f")}));
  end Force;

  model ConstantForce "A constant force, such as that of a weight"
    extends Interfaces.Source;
    parameter Units.Force f "Force that accelerates the flange";
  equation
    flange.f = -f;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "%f")}));
  end ConstantForce;

  model QuadraticLoad "A load that resists motion with the square of speed, as a fluid does"
    extends Interfaces.Source;
    parameter Units.Force f_nominal(min = 0) "Resisting force at the nominal speed";
    parameter Units.Velocity v_nominal(min = 1e-12) "Nominal speed";
    Units.Velocity v "Speed";
  equation
    v = der(s);
    flange.f = f_nominal * v * abs(v) / v_nominal ^ 2;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "-v^2")}));
  end QuadraticLoad;

  model Position "A position that follows a signal"
    extends Interfaces.Source;
    parameter Units.Time lag(min = 0) = 0
      "Time constant of two lags in series; with 0, moving a body needs two derivatives of u"
      annotation(Evaluate = true);
    Signals.RealInput u(unit = "m") "Position to follow"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  protected
    Units.Position halfway "Output of the first lag";
  initial equation
    if lag > 0 then
      halfway = u;
      s = u;
    end if;
  equation
    if lag > 0 then
      lag * der(halfway) = u - halfway;
      lag * der(s) = halfway - s;
    else
      halfway = u;
      s = u;
    end if;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "s")}));
  end Position;

  model Speed "A speed that follows a signal"
    extends Interfaces.Source(s(start = 0, fixed = true));
    parameter Units.Time lag(min = 0) = 0
      "Time constant with which it follows; with 0, moving a body needs the derivative of u"
      annotation(Evaluate = true);
    Signals.RealInput u(unit = "m/s") "Speed to follow"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Units.Velocity v "Speed";
  initial equation
    if lag > 0 then
      v = u;
    end if;
  equation
    der(s) = v;
    if lag > 0 then
      lag * der(v) = u - v;
    else
      v = u;
    end if;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "v")}));
  end Speed;

  model ConstantSpeed "A constant speed, whatever the load"
    extends Interfaces.Source(s(start = 0, fixed = true));
    parameter Units.Velocity v "Speed";
  equation
    der(s) = v;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "%v")}));
  end ConstantSpeed;

  model Acceleration "An acceleration that follows a signal"
    extends Interfaces.Source(s(start = 0, fixed = true));
    Signals.RealInput u(unit = "m/s2") "Acceleration to follow"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Units.Velocity v(start = 0, fixed = true) "Speed";
  equation
    der(s) = v;
    der(v) = u;
    annotation(Icon(graphics = {Text(extent = {{-70, -50}, {70, -5}}, textString = "a")}));
  end Acceleration;
end Sources;
