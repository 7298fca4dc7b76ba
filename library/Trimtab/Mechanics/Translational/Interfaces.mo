within Trimtab.Mechanics.Translational;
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

  partial model Body "A rigid body, without its balance of forces"
    extends TwoFlanges;
    parameter Units.Mass m "Mass";
    Units.Position s(start = 0, stateSelect = StateSelect.prefer) "Position";
    Units.Velocity v(start = 0, stateSelect = StateSelect.prefer) "Speed";
    Units.Acceleration a "Acceleration";
  equation
    flange_a.s = s;
    flange_b.s = s;
    der(s) = v;
    der(v) = a;
    annotation(Icon(graphics = {
      Line(points = {{-60, 0}, {60, 0}}),
      Rectangle(extent = {{-55, -40}, {55, 40}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 70}, {150, 110}}, textString = "%name")}));
  end Body;

  partial model Compliant "A massless link whose two flanges move apart"
    extends TwoFlanges;
    Units.Position s_rel "Position of flange_b relative to flange_a";
    Units.Force f "Force that resists the growth of s_rel";
  equation
    s_rel = flange_b.s - flange_a.s;
    flange_b.f = f;
    flange_a.f = -f;
    annotation(Icon(graphics = {Text(extent = {{-150, 70}, {150, 110}}, textString = "%name")}));
  end Compliant;

  partial model Supported "A component that acts between a flange and the ground, or a moving support"
    parameter Boolean useSupport = false "Whether it reacts on the flange support instead of the ground"
      annotation(Evaluate = true);
    Flange flange "The flange that it acts on"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    Flange support(s = s_support, f = -flange.f) if useSupport "The flange that takes the reaction"
      annotation(Placement(transformation(extent = {{-10, -110}, {10, -90}})));
    Units.Position s "Position of the flange relative to the support";
  protected
    Units.Position s_support "Position of the support";
  equation
    s = flange.s - s_support;
    if not useSupport then
      s_support = 0;
    end if;
    annotation(Icon(graphics = {
      Line(points = {{0, -70}, {0, -100}}, visible = useSupport),
      Text(extent = {{-150, 70}, {150, 110}}, textString = "%name")}));
  end Supported;

  partial model Source "Something that drives a flange"
    extends Supported;
    annotation(Icon(graphics = {
      Line(points = {{-70, 35}, {40, 35}}, thickness = 0.5),
      Polygon(points = {{75, 35}, {40, 50}, {40, 20}, {75, 35}}, fillPattern = FillPattern.Solid)}));
  end Source;

  partial model Friction "A rubbing contact, without its law"
    extends Supported;
    Units.Velocity v "Sliding speed";
    Units.Force f "Friction force, positive when it resists a positive speed";
  equation
    v = der(s);
    flange.f = f;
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
    flange.f = 0;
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
    flange_a.f + flange_b.f = 0;
    annotation(Icon(graphics = {Line(points = {{0, -60}, {0, -100}}, color = {0, 0, 127})}));
  end RelativeSensor;
end Interfaces;
