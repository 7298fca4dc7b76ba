within Trimtab.Mechanics.Rotational;
package Sensors "Ideal sensors, which turn motion and load into signals"
  extends Icons.Package;

  model Angle "The angle of a flange"
    extends Interfaces.AbsoluteSensor(y(unit = "rad"));
  equation
    y = flange.phi;
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "rad")}));
  end Angle;

  model Speed "The speed of a flange"
    extends Interfaces.AbsoluteSensor(y(unit = "rad/s"));
  equation
    y = der(flange.phi);
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "rad/s")}));
  end Speed;

  model Acceleration "The acceleration of a flange"
    extends Interfaces.AbsoluteSensor(y(unit = "rad/s2"));
    Units.AngularVelocity w "Speed";
  equation
    w = der(flange.phi);
    y = der(w);
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "rad/s2")}));
  end Acceleration;

  model RelativeAngle "The angle of flange_b relative to flange_a"
    extends Interfaces.RelativeSensor(y(unit = "rad"));
  equation
    flange_a.tau = 0;
    y = flange_b.phi - flange_a.phi;
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "rad")}));
  end RelativeAngle;

  model RelativeSpeed "The speed of flange_b relative to flange_a"
    extends Interfaces.RelativeSensor(y(unit = "rad/s"));
  equation
    flange_a.tau = 0;
    y = der(flange_b.phi) - der(flange_a.phi);
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "rad/s")}));
  end RelativeSpeed;

  model Torque "The torque that a rigid shaft passes from flange_a to flange_b"
    extends Interfaces.RelativeSensor(y(unit = "N.m"));
  equation
    flange_a.phi = flange_b.phi;
    y = flange_a.tau;
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "N.m")}));
  end Torque;

  model Power "The power that a rigid shaft passes from flange_a to flange_b"
    extends Interfaces.RelativeSensor(y(unit = "W"));
  equation
    flange_a.phi = flange_b.phi;
    y = flange_a.tau * der(flange_a.phi);
    annotation(Icon(graphics = {Text(extent = {{-45, -52}, {45, -22}}, textString = "W")}));
  end Power;
end Sensors;
