within Trimtab.Mechanics.Translational;
package Sensors "Ideal sensors, which turn motion and load into signals"
  extends Icons.Package;

  model Position "The position of a flange"
    extends Interfaces.AbsoluteSensor(y(unit = "m"));
  equation
    y = flange.s;
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "m")}));
  end Position;

  model Speed "The speed of a flange"
    extends Interfaces.AbsoluteSensor(y(unit = "m/s"));
  equation
    y = der(flange.s);
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "m/s")}));
  end Speed;

  model Acceleration "The acceleration of a flange"
    extends Interfaces.AbsoluteSensor(y(unit = "m/s2"));
    Units.Velocity v "Speed";
  equation
    v = der(flange.s);
    y = der(v);
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "m/s2")}));
  end Acceleration;

  model RelativePosition "The position of flange_b relative to flange_a"
    extends Interfaces.RelativeSensor(y(unit = "m"));
  equation
    flange_a.f = 0;
    y = flange_b.s - flange_a.s;
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "m")}));
  end RelativePosition;

  model RelativeSpeed "The speed of flange_b relative to flange_a"
    extends Interfaces.RelativeSensor(y(unit = "m/s"));
  equation
    flange_a.f = 0;
    y = der(flange_b.s) - der(flange_a.s);
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "m/s")}));
  end RelativeSpeed;

  model Force "The force that a rigid rod passes from flange_a to flange_b"
    extends Interfaces.RelativeSensor(y(unit = "N"));
  equation
    flange_a.s = flange_b.s;
    y = flange_a.f;
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "N")}));
  end Force;

  model Power "The power that a rigid rod passes from flange_a to flange_b"
    extends Interfaces.RelativeSensor(y(unit = "W"));
  equation
    flange_a.s = flange_b.s;
    y = flange_a.f * der(flange_a.s);
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "W")}));
  end Power;
end Sensors;
