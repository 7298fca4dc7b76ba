within Trimtab.Blocks;
package Random "The minimal standard generator of Park and Miller, with every product inside 32 bits"
  extends Icons.Package;

  constant Integer modulus = 2147483647 "The prime 2^31 - 1";

  function next "48271 * state modulo 2^31 - 1, by Schrage's method"
    extends Icons.Function;
    input Integer state "From 1 to modulus - 1";
    output Integer result "The state that follows";
  algorithm
    result := 48271 * mod(state, 44488) - 3399 * div(state, 44488);
    if result < 0 then
      result := result + modulus;
    end if;
  end next;

  function uniform "The number that a state stands for"
    extends Icons.Function;
    input Integer state "From 1 to modulus - 1";
    output Real y "Strictly between 0 and 1";
  algorithm
    y := state / modulus;
  end uniform;

  function initialState "Scrambles a seed, so that neighbouring seeds give unrelated sequences"
    extends Icons.Function;
    input Integer seed "Any seed";
    output Integer state "From 1 to modulus - 1";
  protected
    Integer low "Small enough to square";
  algorithm
    // The generator is linear: unscrambled, seed 2 would give twice the sequence of seed 1.
    state := 1 + mod(seed, modulus - 1);
    for pass in 1:4 loop
      state := next(state);
      low := mod(state, 46337);
      state := 1 + mod(low * low - state, modulus - 1);
    end for;
  end initialState;
end Random;
