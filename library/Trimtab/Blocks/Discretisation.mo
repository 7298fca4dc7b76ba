within Trimtab.Blocks;
package Discretisation "Functions that work out the coefficients of linear blocks"
  extends Icons.Package;

  function tustin "Converts a transfer function by s = c (z - 1) / (z + 1)"
    extends Icons.Function;
    input Real numerator[:] "In s, from the highest power down";
    input Real denominator[:] "In s, from the highest power down";
    input Units.Time period "Time between samples";
    input Units.AngularFrequency prewarp = 0 "Where the two responses are to match exactly";
    output Real result[2, size(denominator, 1)]
      "Numerator and monic denominator in z, from the highest power down";
  protected
    Integer n = size(denominator, 1) - 1 "Order";
    Real c = if prewarp > 0 then prewarp / tan(prewarp * period / 2) else 2 / period "Scale of s";
    Real b[size(denominator, 1)] = normalise(numerator, denominator, c) "Numerator in s / c";
    Real a[size(denominator, 1)] = normalise(denominator, denominator, c) "Denominator in s / c";
    Real term[size(denominator, 1)] "(z - 1)^(n - i) (z + 1)^i";
  algorithm
    assert(prewarp * period < Constants.pi, "prewarp must lie below the Nyquist frequency, pi / period");
    assert(abs(sum(a)) > 0, "Tustin's method cannot convert a pole at s = 2 / period");

    result := zeros(2, n + 1);
    for i in 0:n loop
      term := cat(1, {1}, zeros(n));
      for factor in 1:n loop
        term := term + (if factor <= i then 1 else -1) * cat(1, {0}, term[1:n]);
      end for;
      result := result + {b[i + 1] * term, a[i + 1] * term};
    end for;
    result := result / result[2, 1];
  end tustin;

  function zeroOrderHold "Converts a transfer function so that its step response is exact at the samples"
    extends Icons.Function;
    input Real numerator[:] "In s, from the highest power down";
    input Real denominator[:] "In s, from the highest power down";
    input Units.Time period "Time between samples";
    output Real result[2, size(denominator, 1)]
      "Numerator and monic denominator in z, from the highest power down";
  protected
    Integer n = size(denominator, 1) - 1 "Order";
    Real scale = max(rootScale(denominator), 1 / period) "Unit of s that keeps the matrices balanced";
    Real b[size(denominator, 1)] = normalise(numerator, denominator, scale) "Numerator in s / scale";
    Real a[size(denominator, 1)] = normalise(denominator, denominator, scale) "Denominator in s / scale";
    Real system[size(denominator, 1), size(denominator, 1)] "[A, B; 0, 0], and then its exponential";
    Real x[size(denominator, 1) - 1] "State after a unit pulse";
    Real pulse[size(denominator, 1)] "Output after a unit pulse";
  algorithm
    // The observable canonical form, whose output is x[1] + b[1] u.
    system := zeros(n + 1, n + 1);
    for i in 1:n loop
      system[i, i + 1] := 1;
      system[i, 1] := -a[i + 1];
      system[i, n + 1] := b[i + 1] - a[i + 1] * b[1];
    end for;
    system := exponential(system * scale * period);

    pulse[1] := b[1];
    x := system[1:n, n + 1];
    for k in 1:n loop
      pulse[k + 1] := x[1];
      x := system[1:n, 1:n] * x;
    end for;

    // The numerator is the denominator times the pulse response.
    result[2, :] := characteristicPolynomial(system[1:n, 1:n]);
    for k in 1:n + 1 loop
      result[1, k] := sum(result[2, j] * pulse[k + 1 - j] for j in 1:k);
    end for;
  end zeroOrderHold;

  function exponential "The matrix exponential, by scaling, Taylor's series and squaring"
    extends Icons.Function;
    input Real A[:, size(A, 1)] "A square matrix";
    output Real result[size(A, 1), size(A, 1)] "exp(A)";
  protected
    Integer squarings = integer(ceil(log(max(2 * sum(abs(A)), 1)) / log(2))) "Brings the norm below 1/2";
  algorithm
    result := identity(size(A, 1));
    for k in 16:-1:1 loop
      result := identity(size(A, 1)) + A * result / (k * 2 ^ squarings);
    end for;
    for k in 1:squarings loop
      result := result * result;
    end for;
  end exponential;

  function characteristicPolynomial "det(z I - A), by the method of Faddeev and LeVerrier"
    extends Icons.Function;
    input Real A[:, size(A, 1)] "A square matrix";
    output Real p[size(A, 1) + 1] "Coefficients, from the highest power down";
  protected
    Real M[size(A, 1), size(A, 1)] = zeros(size(A, 1), size(A, 1)) "A times a term of the adjugate";
  algorithm
    p[1] := 1;
    for k in 1:size(A, 1) loop
      M := A * (M + p[k] * identity(size(A, 1)));
      p[k + 1] := -sum(M[i, i] for i in 1:size(A, 1)) / k;
    end for;
  end characteristicPolynomial;

  function normalise "Rewrites one side of a transfer function in s / scale, for a monic denominator"
    extends Icons.Function;
    input Real p[:] "The numerator or the denominator, from the highest power down";
    input Real denominator[:] "The denominator, from the highest power down";
    input Real scale "The new unit of s";
    output Real result[size(denominator, 1)] "Padded with leading zeros";
  protected
    Integer padding = size(denominator, 1) - size(p, 1) "Number of leading zeros";
  algorithm
    assert(padding >= 0, "the numerator must not have more coefficients than the denominator");
    assert(abs(denominator[1]) > 0, "the denominator's first coefficient must not be zero");

    result := zeros(size(denominator, 1));
    for i in 1:size(p, 1) loop
      result[padding + i] := p[i] / denominator[1] / scale ^ (padding + i - 1);
    end for;
  end normalise;

  function rootScale
    "About the size of a polynomial's largest root (half of Fujiwara's bound), or 1 if all are zero"
    extends Icons.Function;
    input Real p[:] "Coefficients, from the highest power down";
    output Real scale "The size";
  algorithm
    assert(abs(p[1]) > 0, "the denominator's first coefficient must not be zero");

    scale := 0;
    for i in 2:size(p, 1) loop
      scale := max(scale, abs(p[i] / p[1]) ^ (1 / (i - 1)));
    end for;
    scale := if scale > 0 then scale else 1;
  end rootScale;

  function pade
    "The denominator of the Padé approximation of exp(-s delayTime); that for -delayTime is its numerator"
    extends Icons.Function;
    input Units.Time delayTime "The delay";
    input Integer n "Order";
    output Real p[n + 1] "Coefficients, from the highest power down";
  algorithm
    p[n + 1] := 1;
    for k in 1:n loop
      p[n + 1 - k] := p[n + 2 - k] * delayTime * (n + 1 - k) / (k * (2 * n + 1 - k));
    end for;
  end pade;

  function differenceWeights
    "The w for which the sum of w[j] (u[k] - u[k - j]) is the backward difference formula"
    extends Icons.Function;
    input Integer order "Order of accuracy";
    output Real w[order] "(-1)^(j + 1) binomial(order, j) / j";
  protected
    Real binomial = -1 "With its sign";
  algorithm
    for j in 1:order loop
      binomial := -binomial * (order + 1 - j) / j;
      w[j] := binomial / j;
    end for;
  end differenceWeights;
end Discretisation;
