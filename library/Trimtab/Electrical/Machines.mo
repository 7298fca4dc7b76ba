within Trimtab.Electrical;
package Machines "Rotating machines without saturation, iron loss or friction"
  extends Icons.Package;

  model DCMachine "A brushed DC machine with a constant field"
    extends Interfaces.Machine;
    parameter Units.Resistance R = 1 "Resistance of the armature";
    parameter Units.Inductance L = 1e-3 "Inductance of the armature";
    parameter Units.TorqueConstant k = 0.1 "Torque constant, which is also the back-EMF constant";
    Pin p "Positive terminal"
      annotation(Placement(transformation(extent = {{-110, 50}, {-90, 70}})));
    Pin n "Negative terminal"
      annotation(Placement(transformation(extent = {{-110, -70}, {-90, -50}})));
    Units.Voltage v "Armature voltage";
    Units.Current i(start = 0, fixed = true) "Armature current";
  equation
    v = p.v - n.v;
    i = p.i;
    p.i + n.i = 0;

    L * der(i) = v - R * i - k * w;
    tau = k * i;
    annotation(Icon(graphics = {
      Line(points = {{-100, 60}, {-36, 60}}, color = {170, 70, 20}),
      Line(points = {{-100, -60}, {-36, -60}}, color = {170, 70, 20}),
      Text(extent = {{-40, -50}, {40, -10}}, textString = "DC")}));
  end DCMachine;

  model InductionMachine "A squirrel-cage machine, with the rotor referred to the stator"
    extends Interfaces.ThreePhaseMachine;
    parameter Units.Resistance Rs = 1 "Resistance of a stator phase";
    parameter Units.Resistance Rr = 1 "Resistance of a rotor phase";
    parameter Units.Inductance Lls = 5e-3 "Leakage inductance of the stator";
    parameter Units.Inductance Llr = 5e-3 "Leakage inductance of the rotor";
    parameter Units.Inductance Lm = 0.1 "Magnetising inductance";
    final parameter Units.Inductance Ls = Lls + Lm "Self-inductance of the stator";
    final parameter Units.Inductance Lr = Llr + Lm "Self-inductance of the rotor";
    Units.MagneticFlux psis[2](each start = 0, each fixed = true) "Stator flux linkage, alpha and beta";
    Units.MagneticFlux psir[2](each start = 0, each fixed = true) "Rotor flux linkage, alpha and beta";
    Units.Current ir[2] "Rotor current, alpha and beta";
  equation
    is = (Lr * psis - Lm * psir) / (Ls * Lr - Lm ^ 2);
    ir = (Ls * psir - Lm * psis) / (Ls * Lr - Lm ^ 2);

    der(psis) = vs - Rs * is;
    der(psir) = polePairs * w * {-psir[2], psir[1]} - Rr * ir;
    tau = 1.5 * polePairs * (psis[1] * is[2] - psis[2] * is[1]);
    annotation(Icon(graphics = {Text(extent = {{-40, -50}, {40, -10}}, textString = "3~")}));
  end InductionMachine;

  model PermanentMagnetMachine "A synchronous machine whose magnets line up with the first phase at phi = 0"
    extends Interfaces.ThreePhaseMachine;
    parameter Units.Resistance Rs = 1 "Resistance of a stator phase";
    parameter Units.Inductance Ld = 1e-3 "Inductance along the magnets' axis";
    parameter Units.Inductance Lq = Ld "Inductance across the magnets' axis";
    parameter Units.MagneticFlux flux(min = 0) = 0.1 "Peak flux linkage of the magnets with a phase";
    Units.Current id(start = 0, fixed = true) "Current along the magnets' axis";
    Units.Current iq(start = 0, fixed = true) "Current across the magnets' axis";
    Units.Voltage vd "Voltage along the magnets' axis";
    Units.Voltage vq "Voltage across the magnets' axis";
  protected
    Units.Ratio d[2] = {cos(polePairs * phi), sin(polePairs * phi)} "Direction of the magnets' axis";
    Units.Ratio q[2] = {-d[2], d[1]} "Direction a quarter of a cycle ahead of it";
  equation
    vd = vs * d;
    vq = vs * q;
    is = id * d + iq * q;

    Ld * der(id) = vd - Rs * id + polePairs * w * Lq * iq;
    Lq * der(iq) = vq - Rs * iq - polePairs * w * (Ld * id + flux);
    tau = 1.5 * polePairs * (flux + (Ld - Lq) * id) * iq;
    annotation(Icon(graphics = {Text(extent = {{-40, -50}, {40, -10}}, textString = "PM")}));
  end PermanentMagnetMachine;

  model ServoMotor "A motor and drive that give the torque asked of them, within a capability curve; it has no inertia"
    parameter Units.Torque ratedTorque(min = 0) = 1 "Most torque at the rated speed";
    parameter Units.Torque stallTorque(min = 0) = ratedTorque "Most torque at standstill";
    parameter Units.AngularVelocity ratedSpeed(min = 0) = 100 "Speed above which the power is constant";
    parameter Units.AngularVelocity maxSpeed(min = 0) = Constants.inf "Speed above which there is no torque";
    parameter Units.Ratio fade(min = 1e-9) = 1e-3
      "Share of maxSpeed over which the torque falls to zero, since a jump would chatter under load";
    Signals.RealInput u(unit = "N.m") "Torque command"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Mechanics.Rotational.Flange flange "Shaft"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    Units.AngularVelocity w "Speed of the shaft";
    Units.Torque capability "Most torque at this speed";
    Units.Torque tau "Torque on the shaft";
  protected
    Units.AngularVelocity speed = abs(w) "Speed in either direction";
    Units.Torque envelope "Capability if there were no top speed";
  equation
    w = der(flange.phi);
    envelope = noEvent(if speed < ratedSpeed then stallTorque + (ratedTorque - stallTorque) * speed / ratedSpeed
      else ratedTorque * ratedSpeed / speed);
    capability = envelope * min(max(1 - (speed - maxSpeed) / (fade * maxSpeed), 0), 1);

    tau = min(max(u, -capability), capability);
    flange.tau = -tau;
    annotation(Icon(graphics = {
      Line(points = {{-100, 0}, {-70, 0}}, color = {0, 0, 127}),
      Line(points = {{70, 0}, {100, 0}}, thickness = 1),
      Ellipse(extent = {{-70, -70}, {70, 70}}, lineColor = {170, 70, 20},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-40, 30}, {-5, 30}, {5, 8}, {20, -7}, {40, -16}, {40, -35}}, color = {170, 70, 20}),
      Line(points = {{-40, 45}, {-40, -35}, {50, -35}}),
      Text(extent = {{-150, 80}, {150, 120}}, textString = "%name")}));
  end ServoMotor;
end Machines;
