within Trimtab.Mechanics;
package Rotational "Shafts that turn about one axis"
  extends Icons.Package;

  connector Flange "The end of a shaft"
    Units.Angle phi "Angle";
    flow Units.Torque tau "Torque on the component, in the direction in which phi grows";
    annotation(Icon(graphics = {
      Ellipse(extent = {{-100, -100}, {100, 100}}, lineColor = {70, 80, 95},
        fillColor = {70, 80, 95}, fillPattern = FillPattern.Solid)}));
  end Flange;

  model Fixed "A flange that does not move"
    parameter Units.Angle phi0 = 0 "Angle at which it is held";
    Flange flange "The held flange"
      annotation(Placement(transformation(extent = {{-10, -10}, {10, 10}})));
  equation
    flange.phi = phi0;
    annotation(Icon(graphics = {
      Line(points = {{0, 0}, {0, -40}}),
      Rectangle(extent = {{-70, -70}, {70, -40}}, fillPattern = FillPattern.Backward,
        fillColor = {255, 255, 255}),
      Text(extent = {{-150, -120}, {150, -80}}, textString = "%name")}));
  end Fixed;

  model Inertia "A rigid body that turns"
    extends Interfaces.Body;
  equation
    J * a = flange_a.tau + flange_b.tau;
    annotation(Icon(graphics = {Text(extent = {{-30, -30}, {30, 30}}, textString = "J")}));
  end Inertia;

  model Spring "A linear spring"
    extends Interfaces.Compliant;
    parameter Units.RotationalStiffness stiffness "Spring constant";
    parameter Units.Angle phi_rel0 = 0 "Relative angle at which it is relaxed";
  equation
    tau = stiffness * (phi_rel - phi_rel0);
    annotation(Icon(graphics = {
      Line(points = {{-60, 0}, {-45, 30}, {-15, -30}, {15, 30}, {45, -30}, {60, 0}})}));
  end Spring;

  model Damper "A linear damper"
    extends Interfaces.Compliant;
    parameter Units.RotationalDamping damping "Damping constant";
    Units.AngularVelocity w_rel "Speed of flange_b relative to flange_a";
  equation
    w_rel = der(phi_rel);
    tau = damping * w_rel;
    annotation(Icon(graphics = {
      Line(points = {{40, 30}, {-60, 30}, {-60, -30}, {40, -30}}),
      Line(points = {{0, 22}, {0, -22}, {0, 0}, {60, 0}}, thickness = 0.5)}));
  end Damper;

  model SpringDamper "A linear spring and a linear damper side by side"
    extends Interfaces.Compliant;
    parameter Units.RotationalStiffness stiffness "Spring constant";
    parameter Units.RotationalDamping damping "Damping constant";
    parameter Units.Angle phi_rel0 = 0 "Relative angle at which it is relaxed";
    Units.AngularVelocity w_rel "Speed of flange_b relative to flange_a";
  equation
    w_rel = der(phi_rel);
    tau = stiffness * (phi_rel - phi_rel0) + damping * w_rel;
    annotation(Icon(graphics = {
      Line(points = {{-60, -35}, {-60, 35}, {-40, 35}, {-30, 55}, {-10, 15}, {10, 55}, {30, 15},
        {40, 35}, {60, 35}, {60, -35}, {0, -35}, {0, -22}, {0, -48}}),
      Line(points = {{25, -15}, {-30, -15}, {-30, -35}, {-60, -35}, {-30, -35}, {-30, -55}, {25, -55}})}));
  end SpringDamper;

  model Backlash "An elastic coupling with play"
    extends Interfaces.Compliant;
    parameter Units.Angle backlash(min = 0) "Total play, centred on phi_rel = 0";
    parameter Units.RotationalStiffness stiffness "Stiffness in contact";
    parameter Units.RotationalDamping damping = 0 "Damping in contact";
    Units.AngularVelocity w_rel "Speed of flange_b relative to flange_a";
  equation
    w_rel = der(phi_rel);
    tau = Laws.contact(phi_rel, w_rel, -backlash / 2, backlash / 2, stiffness, damping);
    annotation(Icon(graphics = {
      Line(points = {{-60, 0}, {-60, -30}, {-35, -30}, {-35, 15}, {-35, -30}, {35, -30}, {35, 15}}),
      Line(points = {{0, -15}, {0, 40}, {60, 40}, {60, 0}}, thickness = 0.5)}));
  end Backlash;

  model EndStops "Elastic limits to the travel of a flange"
    extends Interfaces.Supported;
    parameter Units.Angle lower = -Constants.inf "Angle of the lower stop";
    parameter Units.Angle upper(min = lower) = Constants.inf "Angle of the upper stop";
    parameter Units.RotationalStiffness stiffness "Stiffness in contact";
    parameter Units.RotationalDamping damping = 0 "Damping in contact";
  equation
    flange.tau = Laws.contact(phi, der(phi), lower, upper, stiffness, damping);
    annotation(Icon(graphics = {
      Line(points = {{-60, 20}, {-60, -40}, {60, -40}, {60, 20}}, thickness = 0.5),
      Line(points = {{0, -25}, {0, 45}, {80, 45}, {80, 0}, {100, 0}})}));
  end EndStops;
end Rotational;
