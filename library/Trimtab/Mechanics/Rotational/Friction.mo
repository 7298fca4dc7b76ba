within Trimtab.Mechanics.Rotational;
package Friction "Friction laws; several on one flange add up"
  extends Icons.Package;

  model Viscous "Friction that grows with a power of speed"
    extends Interfaces.Friction;
    parameter Units.RotationalDamping viscous "Torque at a speed of 1 rad/s";
    parameter Units.Ratio exponent(min = 0) = 1 "The power of speed"
      annotation(Evaluate = true);
    parameter Units.AngularVelocity creepSpeed(min = 1e-12) = 1e-2
      "Speed below which the law is linear, so that its slope is finite";
  equation
    if exponent == 1 then
      tau = viscous * w;
    else
      tau = viscous * w * max(abs(w), creepSpeed) ^ (exponent - 1);
    end if;
    annotation(Icon(graphics = {Line(points = {{-60, -30}, {60, 40}})}));
  end Viscous;

  model Coulomb "Dry friction of constant size, which creeps instead of sticking"
    extends Interfaces.Friction;
    parameter Units.Torque coulomb(min = 0) "Friction while sliding";
    parameter Units.AngularVelocity creepSpeed(min = 1e-12) = 1e-2
      "Speed at which it reaches full size; a fixed step should be under J * creepSpeed / coulomb";
  equation
    tau = coulomb * Laws.clip(w / creepSpeed, 1);
    annotation(Icon(graphics = {Line(points = {{-60, -25}, {-3, -25}, {3, 35}, {60, 35}})}));
  end Coulomb;

  model Karnopp "A rigid body that sticks to the ground until its load passes the stiction (Karnopp)"
    extends Interfaces.Body;
    parameter Units.Torque coulomb(min = 0) "Dry friction while sliding";
    parameter Units.Torque stiction(min = coulomb) = coulomb "Load at which it breaks away";
    parameter Units.RotationalDamping viscous = 0 "Viscous friction";
    parameter Units.AngularVelocity stickSpeed(min = 1e-12) = 1e-2
      "Speed below which it can stick; a fixed step should be under J * stickSpeed / stiction";
    Units.Torque load "Sum of the outside torques";
    Units.Torque tau "Friction torque, positive when it resists a positive speed";
  protected
    Units.Torque dry "The part of the friction that is not viscous";
  equation
    load = flange_a.tau + flange_b.tau;

    // Within the band, friction cancels the load and also brakes what speed is left, so that the
    // body comes to rest and does not drift.
    dry = if w > stickSpeed then coulomb
      elseif w < -stickSpeed then -coulomb
      else Laws.clip(load + 2 * stiction * w / stickSpeed, stiction);
    tau = dry + viscous * w;
    J * a = load - tau;
    annotation(Icon(graphics = {
      Line(points = {{-40, -22}, {-5, -15}, {-5, -32}, {5, 32}, {5, 15}, {40, 22}}),
      Rectangle(extent = {{-80, -85}, {80, -60}}, fillPattern = FillPattern.Backward,
        fillColor = {255, 255, 255})}));
  end Karnopp;

  model Dahl "Dry friction that builds up with displacement, like stress with strain (Dahl)"
    extends Interfaces.Friction(tau(start = 0, fixed = true));
    parameter Units.Torque coulomb(min = 1e-12) "Friction while sliding";
    parameter Units.RotationalStiffness stiffness "Slope of friction against displacement at zero torque";
    parameter Units.Ratio exponent(min = 0) = 1 "Shape of the curve; smaller is sharper";
  protected
    Units.Ratio reserve "Share of the sliding friction that has yet to build up";
  equation
    reserve = 1 - tau / coulomb * noEvent(sign(w));
    der(tau) = stiffness * w * noEvent(sign(reserve)) * abs(reserve) ^ exponent;
    annotation(Icon(graphics = {
      Line(points = {{-60, -30}, {-35, 35}, {60, 40}}, smooth = Smooth.Bezier),
      Line(points = {{60, 40}, {35, -25}, {-60, -30}}, smooth = Smooth.Bezier)}));
  end Dahl;

  model Bristle "Elastic bonds that snap and form again at random places (Haessig and Friedland)"
    extends Interfaces.Friction;
    parameter Units.Torque coulomb(min = 0) "Mean friction while sliding";
    parameter Units.Angle deflection(min = 1e-12) = 1e-3 "Deflection at which a bond snaps";
    parameter Integer n(min = 1) = 10 "Number of bristles";
    parameter Integer seed(min = 1, max = 1000000) = 1 "Selects the sequence of random places";

    // A bond forms within half the snapping deflection of the relaxed place. Over a long slide its
    // mean deflection is then 11/24 of the snapping one.
    final parameter Units.RotationalStiffness stiffness = coulomb / (11 / 24 * deflection)
      "Stiffness of all bristles together";
    discrete Units.Angle bond[n] "Where each bristle is bonded";
  protected
    discrete Real draw[n] "Each bristle's latest random number, between 0 and 1";
  initial equation
    for i in 1:n loop
      bond[i] = phi + deflection * ((i - 0.5) / n - 0.5);
      draw[i] = Laws.nextRandom(mod(sqrt(2) * seed + sqrt(3) * i, 1));
    end for;
  equation
    for i in 1:n loop
      when abs(phi - pre(bond[i])) > deflection then
        draw[i] = Laws.nextRandom(pre(draw[i]));
        bond[i] = phi + deflection * (draw[i] - 0.5);
      end when;
    end for;
    tau = stiffness * (phi - sum(bond) / n);
    annotation(Icon(graphics = {
      Line(points = {{-55, -45}, {-55, 10}, {-25, 55}}, smooth = Smooth.Bezier),
      Line(points = {{-15, -45}, {-15, 10}, {15, 55}}, smooth = Smooth.Bezier),
      Line(points = {{25, -45}, {25, 10}, {55, 55}}, smooth = Smooth.Bezier)}));
  end Bristle;

  model ResetIntegrator "One elastic bond whose deflection stops growing when it slips (Haessig and Friedland)"
    extends Interfaces.Friction;
    parameter Units.Torque coulomb(min = 0) "Friction while sliding";
    parameter Units.Torque stiction(min = coulomb) = coulomb "Friction just before it slips";
    parameter Units.Angle deflection(min = 1e-12) = 1e-3 "Deflection at which it slips";
    parameter Units.RotationalDamping damping = 0 "Damping while it sticks";
    Units.Angle z(start = 0, fixed = true, nominal = deflection) "Deflection of the bond";
    Boolean slipping(start = false, fixed = true) "Whether the bond slips";
  equation
    slipping = w * z > 0 and (pre(slipping) or abs(z) >= deflection);
    der(z) = if slipping then 0 else w;
    tau = if slipping then coulomb * z / deflection else stiction * z / deflection + damping * w;

    // A fixed step finds the slip late, by when the bond has stretched too far.
    when slipping then
      reinit(z, Laws.clip(z, deflection));
    end when;
    annotation(Icon(graphics = {
      Line(points = {{-60, -20}, {-20, -20}, {-20, -35}, {20, 45}, {20, 30}, {60, 30}})}));
  end ResetIntegrator;

  model LuGre "Bristle friction with stiction, the Stribeck effect and lag (Canudas de Wit and others)"
    extends Interfaces.Friction;
    parameter Units.Torque coulomb(min = 1e-12) "Dry friction in fast sliding";
    parameter Units.Torque stiction(min = coulomb) = coulomb "Dry friction in very slow sliding";
    parameter Units.AngularVelocity stribeckSpeed(min = 1e-12) = 1e-2
      "Speed over which stiction fades to the Coulomb level";
    parameter Units.RotationalStiffness stiffness(min = 1e-12) "Stiffness of the bristles";
    parameter Units.RotationalDamping damping = 0 "Damping of the bristles";
    parameter Units.AngularVelocity dampingSpeed(min = 1e-12) = Constants.inf
      "Speed over which the bristles' damping fades";
    parameter Units.RotationalDamping viscous = 0 "Viscous friction";
    Units.Angle z(start = 0, fixed = true, nominal = coulomb / stiffness) "Mean deflection of the bristles";
  protected
    Units.Torque steady "Size of the dry friction if this speed were kept";
  equation
    steady = coulomb + (stiction - coulomb) * exp(-(w / stribeckSpeed) ^ 2);
    der(z) = w - stiffness * abs(w) / steady * z;
    tau = stiffness * z + damping * exp(-(w / dampingSpeed) ^ 2) * der(z) + viscous * w;
    annotation(Icon(graphics = {
      Line(points = {{0, 45}, {15, 10}, {60, 40}}, smooth = Smooth.Bezier),
      Line(points = {{0, 45}, {0, -35}}),
      Line(points = {{0, -35}, {-15, 0}, {-60, -30}}, smooth = Smooth.Bezier)}));
  end LuGre;
end Friction;
