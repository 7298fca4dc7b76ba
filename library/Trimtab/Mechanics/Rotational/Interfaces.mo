within Trimtab.Mechanics.Rotational;
package Interfaces "Partial models to build components from"
  extends Icons.Package;

  partial model TwoFlanges "A component with a flange on each side"
    Flange flange_a "Left flange"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Flange flange_b "Right flange"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-60, 0}}),
      Line(points = {{60, 0}, {100, 0}})}));
  end TwoFlanges;

  partial model Body "A rigid body, without its balance of torques"
    extends TwoFlanges;
    parameter Units.Inertia J "Moment of inertia";
    Units.Angle phi(start = 0, stateSelect = StateSelect.prefer) "Angle";
    Units.AngularVelocity w(start = 0, stateSelect = StateSelect.prefer) "Speed";
    Units.AngularAcceleration a "Acceleration";
  equation
    flange_a.phi = phi;
    flange_b.phi = phi;
    der(phi) = w;
    der(w) = a;
    annotation(Icon(graphics = {
      Line(points = {{-60, 0}, {60, 0}}),
      Rectangle(extent = {{-50, -60}, {50, 60}}, radius = 15,
        fillColor = {205, 210, 218}, fillPattern = FillPattern.HorizontalCylinder),
      Text(extent = {{-150, 70}, {150, 110}}, textString = "%name")}));
  end Body;

  partial model Compliant "A massless link whose two flanges move apart"
    extends TwoFlanges;
    Units.Angle phi_rel "Angle of flange_b relative to flange_a";
    Units.Torque tau "Torque that resists the growth of phi_rel";
  equation
    phi_rel = flange_b.phi - flange_a.phi;
    flange_b.tau = tau;
    flange_a.tau = -tau;
    annotation(Icon(graphics = {Text(extent = {{-150, 70}, {150, 110}}, textString = "%name")}));
  end Compliant;

  partial model Supported "A component that acts between a flange and the ground, or a moving support"
    parameter Boolean useSupport = false "Whether it reacts on the flange support instead of the ground"
      annotation(Evaluate = true);
    Flange flange "The flange that it acts on"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    Flange support(phi = phi_support, tau = -flange.tau) if useSupport "The flange that takes the reaction"
      annotation(Placement(transformation(extent = {{-10, -110}, {10, -90}})));
    Units.Angle phi "Angle of the flange relative to the support";
  protected
    Units.Angle phi_support "Angle of the support";
  equation
    phi = flange.phi - phi_support;
    if not useSupport then
      phi_support = 0;
    end if;
    annotation(Icon(graphics = {
      Line(points = {{0, -70}, {0, -100}}, visible = useSupport),
      Text(extent = {{-150, 70}, {150, 110}}, textString = "%name")}));
  end Supported;

  partial model Source "Something that drives a flange"
    extends Supported;
    annotation(Icon(graphics = {
      Line(points = {{-70, 10}, {-35, 55}, {25, 55}, {55, 25}}, smooth = Smooth.Bezier, thickness = 0.5),
      Polygon(points = {{75, 0}, {65, 40}, {40, 18}, {75, 0}}, fillPattern = FillPattern.Solid)}));
  end Source;

  partial model Friction "A rubbing contact, without its law"
    extends Supported;
    Units.AngularVelocity w "Sliding speed";
    Units.Torque tau "Friction torque, positive when it resists a positive speed";
  equation
    w = der(phi);
    flange.tau = tau;
    annotation(Icon(graphics = {
      Rectangle(extent = {{-80, -45}, {80, 55}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Rectangle(extent = {{-80, -70}, {80, -45}}, fillPattern = FillPattern.Backward,
        fillColor = {255, 255, 255}),
      Line(points = {{80, 0}, {100, 0}})}));
  end Friction;

  partial model AbsoluteSensor "A sensor of one flange's motion, which puts no load on it"
    extends Icons.Sensor;
    Flange flange "The measured flange"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Signals.RealOutput y "The reading"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    flange.tau = 0;
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-60, 0}}),
      Line(points = {{60, 0}, {100, 0}}, color = {0, 0, 127})}));
  end AbsoluteSensor;

  partial model RelativeSensor "A sensor between two flanges"
    extends Icons.Sensor;
    extends TwoFlanges;
    Signals.RealOutput y "The reading"
      annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}}, rotation = -90)));
  equation
    flange_a.tau + flange_b.tau = 0;
    annotation(Icon(graphics = {Line(points = {{0, -60}, {0, -100}}, color = {0, 0, 127})}));
  end RelativeSensor;
end Interfaces;
