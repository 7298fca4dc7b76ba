within Trimtab;
package Constants "Mathematical and physical constants"
  extends Icons.Package;

  constant Real pi = 3.141592653589793 "A circle's circumference over its diameter";
  constant Real e = 2.718281828459045 "The base of the natural logarithm";
  constant Units.Acceleration g = 9.80665 "Standard gravity";
  constant Real inf = 1e60 "Stands for no limit; small enough to square without overflow";
end Constants;
