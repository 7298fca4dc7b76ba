within Trimtab.Mechanics;
package Transmissions "Gears, belts, racks and screws, all without mass and mounted on the ground"
  extends Icons.Package;

  model Gear "A rigid gear"
    extends Interfaces.Rotary;
    parameter Units.Ratio ratio "Speed of flange_a over speed of flange_b; negative reverses";
  equation
    flange_a.phi = ratio * flange_b.phi;
    ratio * tau + flange_b.tau = 0;
    annotation(Icon(graphics = {
      Ellipse(extent = {{-70, -25}, {-20, 25}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Ellipse(extent = {{-20, -45}, {70, 45}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid)}));
  end Gear;

  model GearWithBacklash "A gear with play and elastic teeth"
    extends Interfaces.Rotary;
    parameter Units.Ratio ratio "Speed of flange_a over speed of flange_b; negative reverses";
    parameter Units.Angle backlash(min = 0) "Total play, at flange_b";
    parameter Units.RotationalStiffness stiffness "Stiffness in contact, at flange_b";
    parameter Units.RotationalDamping damping = 0 "Damping in contact, at flange_b";
    Units.Angle lag "How far flange_b is behind a rigid gear";
  equation
    lag = flange_a.phi / ratio - flange_b.phi;
    flange_b.tau = -Laws.contact(lag, der(lag), -backlash / 2, backlash / 2, stiffness, damping);
    ratio * tau + flange_b.tau = 0;
    annotation(Icon(graphics = {
      Ellipse(extent = {{-70, -25}, {-20, 25}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Ellipse(extent = {{-20, -45}, {70, 45}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Line(points = {{-30, -85}, {-15, -70}, {15, -70}, {30, -55}}, thickness = 0.5)}));
  end GearWithBacklash;

  model Belt "A belt that neither slips nor stretches"
    extends Interfaces.Rotary;
    parameter Units.Length radius_a(min = 1e-12) "Radius of the pulley on flange_a";
    parameter Units.Length radius_b(min = 1e-12) "Radius of the pulley on flange_b";
  equation
    radius_a * flange_a.phi = radius_b * flange_b.phi;
    radius_b * tau + radius_a * flange_b.tau = 0;
    annotation(Icon(graphics = {
      Ellipse(extent = {{-70, -20}, {-30, 20}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Ellipse(extent = {{0, -35}, {70, 35}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Line(points = {{-53, -20}, {29, -35}}),
      Line(points = {{-53, 20}, {29, 35}})}));
  end Belt;

  model ElasticBelt "A belt whose two spans stretch, with enough tension never to go slack"
    extends Interfaces.Rotary;
    parameter Units.Length radius_a(min = 1e-12) "Radius of the pulley on flange_a";
    parameter Units.Length radius_b(min = 1e-12) "Radius of the pulley on flange_b";
    parameter Units.TranslationalStiffness stiffness "Stiffness of one span";
    parameter Units.TranslationalDamping damping = 0 "Damping of one span";
    Units.Position stretch "How much one span has lengthened, and the other shortened";
    Units.Force f "Difference between the tensions of the spans";
  equation
    stretch = radius_a * flange_a.phi - radius_b * flange_b.phi;
    f = 2 * (stiffness * stretch + damping * der(stretch));
    tau = radius_a * f;
    flange_b.tau = -radius_b * f;
    annotation(Icon(graphics = {
      Ellipse(extent = {{-70, -20}, {-30, 20}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Ellipse(extent = {{0, -35}, {70, 35}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Line(points = {{-53, -20}, {29, -35}}),
      Line(points = {{-53, 20}, {-35, 23}, {-28, 40}, {-15, 12}, {-5, 45}, {3, 30}, {29, 35}})}));
  end ElasticBelt;

  model RackAndPinion "A rigid rack and pinion, which also serves as a winch or a rolling wheel"
    extends Interfaces.RigidLinear(final travel = radius);
    parameter Units.Length radius(min = 1e-12) "Pitch radius of the pinion";
    annotation(Icon(graphics = {
      Ellipse(extent = {{-60, -20}, {0, 40}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Rectangle(extent = {{-70, -40}, {70, -20}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Line(points = {{60, 0}, {60, -20}})}));
  end RackAndPinion;

  model RackAndPinionWithBacklash "A rack and pinion with play and elastic teeth"
    extends Interfaces.LooseLinear(final travel = radius);
    parameter Units.Length radius(min = 1e-12) "Pitch radius of the pinion";
    annotation(Icon(graphics = {
      Ellipse(extent = {{-60, -20}, {0, 40}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Rectangle(extent = {{-70, -40}, {70, -20}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Line(points = {{60, 0}, {60, -20}}),
      Line(points = {{-30, -85}, {-15, -70}, {15, -70}, {30, -55}}, thickness = 0.5)}));
  end RackAndPinionWithBacklash;

  model BallScrew "A rigid screw and nut"
    extends Interfaces.RigidLinear(final travel = lead / (2 * Constants.pi));
    parameter Units.Position lead "Travel of the nut in one turn; negative for a left-hand thread";
    annotation(Icon(graphics = {
      Line(points = {{-60, 0}, {-50, 15}, {-35, -15}, {-20, 15}, {-5, -15}, {10, 15}, {25, -15}, {40, 15}}),
      Rectangle(extent = {{10, -35}, {60, 35}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid)}));
  end BallScrew;

  model BallScrewWithBacklash "An elastic screw and a nut with play"
    extends Interfaces.LooseLinear(final travel = lead / (2 * Constants.pi));
    parameter Units.Position lead "Travel of the nut in one turn; negative for a left-hand thread";
    annotation(Icon(graphics = {
      Line(points = {{-60, 0}, {-50, 15}, {-35, -15}, {-20, 15}, {-5, -15}, {10, 15}, {25, -15}, {40, 15}}),
      Rectangle(extent = {{10, -35}, {60, 35}}, fillColor = {205, 210, 218}, fillPattern = FillPattern.Solid),
      Line(points = {{-30, -85}, {-15, -70}, {15, -70}, {30, -55}}, thickness = 0.5)}));
  end BallScrewWithBacklash;

  package Interfaces "Partial models to build transmissions from"
    extends Icons.Package;

    partial model Driven "The input shaft of a transmission, and its losses"
      parameter Units.Ratio efficiency(min = 0.01, max = 1) = 1
        "Power that leaves over power that enters, in either direction"
        annotation(Evaluate = true);
      parameter Units.AngularVelocity creepSpeed(min = 1e-12) = 1e-2
        "Speed of flange_a below which the losses fade to zero";
      Rotational.Flange flange_a "Input shaft"
        annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
      Units.Torque tau "Torque on flange_a, less the losses";
    equation
      if efficiency < 1 then
        flange_a.tau = Laws.effort(tau, der(flange_a.phi), efficiency, creepSpeed);
      else
        flange_a.tau = tau;
      end if;
      annotation(Icon(graphics = {
        Line(points = {{-100, 0}, {-60, 0}}),
        Line(points = {{60, 0}, {100, 0}}),
        Text(extent = {{-150, 70}, {150, 110}}, textString = "%name")}));
    end Driven;

    partial model Rotary "A transmission from one shaft to another"
      extends Driven;
      Rotational.Flange flange_b "Output shaft"
        annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    end Rotary;

    partial model Linear "A transmission from turning to sliding"
      extends Driven;
      parameter Real travel(unit = "m/rad") "Travel of flange_b for one radian of flange_a";
      Translational.Flange flange_b "Output rod"
        annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    equation
      tau + travel * flange_b.f = 0;
    end Linear;

    partial model RigidLinear "A transmission from turning to sliding that does not yield"
      extends Linear;
    equation
      flange_b.s = travel * flange_a.phi;
    end RigidLinear;

    partial model LooseLinear "A transmission from turning to sliding with play"
      extends Linear;
      parameter Units.Length backlash "Total play, at flange_b";
      parameter Units.TranslationalStiffness stiffness "Stiffness in contact, at flange_b";
      parameter Units.TranslationalDamping damping = 0 "Damping in contact, at flange_b";
      Units.Position lag "How far flange_b is behind a rigid transmission";
    equation
      lag = travel * flange_a.phi - flange_b.s;
      flange_b.f = -Laws.contact(lag, der(lag), -backlash / 2, backlash / 2, stiffness, damping);
    end LooseLinear;
  end Interfaces;
end Transmissions;
