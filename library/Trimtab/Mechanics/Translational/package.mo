within Trimtab.Mechanics;
package Translational "Bodies that slide along one axis"
  extends Icons.Package;

  connector Flange "The end of a rod"
    Units.Position s "Position";
    flow Units.Force f "Force on the component, in the direction in which s grows";
    annotation(Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, lineColor = {0, 120, 60},
        fillColor = {0, 120, 60}, fillPattern = FillPattern.Solid)}));
  end Flange;

  model Fixed "A flange that does not move"
    parameter Units.Position s0 = 0 "Position at which it is held";
    Flange flange "The held flange"
      annotation(Placement(transformation(extent = {{-10, -10}, {10, 10}})));
  equation
    flange.s = s0;
    annotation(Icon(graphics = {
      Line(points = {{0, 0}, {0, -40}}),
      Rectangle(extent = {{-70, -70}, {70, -40}}, fillPattern = FillPattern.Backward,
        fillColor = {255, 255, 255}),
      Text(extent = {{-150, -120}, {150, -80}}, textString = "%name")}));
  end Fixed;

  model Mass "A rigid body that slides"
    extends Interfaces.Body;
  equation
    m * a = flange_a.f + flange_b.f;
    annotation(Icon(graphics = {Text(extent = {{-30, -30}, {30, 30}}, textString = "m")}));
  end Mass;

  model Spring "A linear spring"
    extends Interfaces.Compliant;
    parameter Units.TranslationalStiffness stiffness "Spring constant";
    parameter Units.Position s_rel0 = 0 "Relative position at which it is relaxed";
  equation
    f = stiffness * (s_rel - s_rel0);
    annotation(Icon(graphics = {
      Line(points = {{-60, 0}, {-45, 30}, {-15, -30}, {15, 30}, {45, -30}, {60, 0}})}));
  end Spring;

  model Damper "A linear damper"
    extends Interfaces.Compliant;
    parameter Units.TranslationalDamping damping "Damping constant";
    Units.Velocity v_rel "Speed of flange_b relative to flange_a";
  equation
    v_rel = der(s_rel);
    f = damping * v_rel;
    annotation(Icon(graphics = {
      Line(points = {{40, 30}, {-60, 30}, {-60, -30}, {40, -30}}),
      Line(points = {{0, 22}, {0, -22}, {0, 0}, {60, 0}}, thickness = 0.5)}));
  end Damper;

  model SpringDamper "A linear spring and a linear damper side by side"
    extends Interfaces.Compliant;
    parameter Units.TranslationalStiffness stiffness "Spring constant";
    parameter Units.TranslationalDamping damping "Damping constant";
    parameter Units.Position s_rel0 = 0 "Relative position at which it is relaxed";
    Units.Velocity v_rel "Speed of flange_b relative to flange_a";
  equation
    v_rel = der(s_rel);
    f = stiffness * (s_rel - s_rel0) + damping * v_rel;
    annotation(Icon(graphics = {
      Line(points = {{-60, -35}, {-60, 35}, {-40, 35}, {-30, 55}, {-10, 15}, {10, 55}, {30, 15},
        {40, 35}, {60, 35}, {60, -35}, {0, -35}, {0, -22}, {0, -48}}),
      Line(points = {{25, -15}, {-30, -15}, {-30, -35}, {-60, -35}, {-30, -35}, {-30, -55}, {25, -55}})}));
  end SpringDamper;

  model Backlash "An elastic coupling with play"
    extends Interfaces.Compliant;
    parameter Units.Position backlash(min = 0) "Total play, centred on s_rel = 0";
    parameter Units.TranslationalStiffness stiffness "Stiffness in contact";
    parameter Units.TranslationalDamping damping = 0 "Damping in contact";
    Units.Velocity v_rel "Speed of flange_b relative to flange_a";
  equation
    v_rel = der(s_rel);
    f = Laws.contact(s_rel, v_rel, -backlash / 2, backlash / 2, stiffness, damping);
    annotation(Icon(graphics = {
      Line(points = {{-60, 0}, {-60, -30}, {-35, -30}, {-35, 15}, {-35, -30}, {35, -30}, {35, 15}}),
      Line(points = {{0, -15}, {0, 40}, {60, 40}, {60, 0}}, thickness = 0.5)}));
  end Backlash;

  model EndStops "Elastic limits to the travel of a flange"
    extends Interfaces.Supported;
    parameter Units.Position lower = -Constants.inf "Position of the lower stop";
    parameter Units.Position upper(min = lower) = Constants.inf "Position of the upper stop";
    parameter Units.TranslationalStiffness stiffness "Stiffness in contact";
    parameter Units.TranslationalDamping damping = 0 "Damping in contact";
  equation
    flange.f = Laws.contact(s, der(s), lower, upper, stiffness, damping);
    annotation(Icon(graphics = {
      Line(points = {{-60, 20}, {-60, -40}, {60, -40}, {60, 20}}, thickness = 0.5),
      Line(points = {{0, -25}, {0, 45}, {80, 45}, {80, 0}, {100, 0}})}));
  end EndStops;
end Translational;
