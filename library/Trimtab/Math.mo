within Trimtab;
package Math "Elementary functions that Modelica lacks"
  extends Icons.Package;

  function sec "The secant"
    input Real x "Angle in radians";
    output Real y "1 / cos(x)";
  algorithm
    y := 1 / cos(x);
    annotation(Inline = true);
  end sec;

  function csc "The cosecant"
    input Real x "Angle in radians";
    output Real y "1 / sin(x)";
  algorithm
    y := 1 / sin(x);
    annotation(Inline = true);
  end csc;

  function cot "The cotangent"
    input Real x "Angle in radians";
    output Real y "1 / tan(x)";
  algorithm
    y := 1 / tan(x);
    annotation(Inline = true);
  end cot;

  function round "The nearest whole number; a tie goes to the even one"
    input Real x "Any number";
    output Real y "A whole number";
  protected
    Real below = floor(x) "The whole number at or below x";
  algorithm
    y := if x > below and (x > below + 0.5 or (x >= below + 0.5 and mod(below, 2) > 0.5))
      then below + 1 else below;
  end round;
end Math;
