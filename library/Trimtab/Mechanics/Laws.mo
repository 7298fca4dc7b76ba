within Trimtab.Mechanics;
package Laws "Relations that hold alike for turning and for sliding, in any consistent units"
  extends Icons.Package;

  function clip "A value limited in size"
    extends Icons.Function;
    input Real value "The value";
    input Real limit "The largest size";
    output Real clipped "The nearest value between -limit and limit";
  algorithm
    clipped := max(-limit, min(limit, value));
    annotation(Inline = true);
  end clip;

  function contact "The load between two elastic stops"
    extends Icons.Function;
    input Real position "Position of the moving part";
    input Real speed "Its speed";
    input Real lower "Position of the lower stop";
    input Real upper "Position of the upper stop";
    input Real stiffness "Stiffness of a stop";
    input Real damping "Damping of a stop";
    output Real load "Positive against the upper stop, and zero between the stops";
  protected
    Real elastic "The load without damping";
  algorithm
    elastic := stiffness * (max(position - upper, 0) + min(position - lower, 0));

    // Damping no larger than the elastic load neither jumps on impact nor pulls on parting.
    load := elastic + clip(damping * speed, abs(elastic));
    annotation(Inline = true);
  end contact;

  function effort "What the input of a lossy transmission must supply, whichever way power flows"
    extends Icons.Function;
    input Real load "What it would supply without losses";
    input Real speed "Speed of the input";
    input Real efficiency "Power that leaves over power that enters";
    input Real creepSpeed "Speed below which the losses fade to zero";
    output Real supplied "The load and the losses";
  protected
    Real lossShare "Losses over the size of the load";
  algorithm
    lossShare := if load * speed > 0 then 1 / efficiency - 1 else 1 - efficiency;
    supplied := load + lossShare * abs(load) * clip(speed / creepSpeed, 1);
  end effort;

  function nextRandom "The next of a uniform sequence (Park and Miller, with the multiplier 48271)"
    extends Icons.Function;
    input Real last "The last number, between 0 and 1";
    output Real next "The next number, strictly between 0 and 1";
  protected
    constant Real modulus = 2147483647 "A prime small enough for the product to be exact";
  algorithm
    next := mod(48271 * max(1, floor(last * modulus + 0.5)), modulus) / modulus;
  end nextRandom;
end Laws;
