// The rules of a matrix converter hold in every cycle, whenever the choice changes.
module bench;
  `include "checks.vh"

  reg [1:0] selected = 0;
  reg is_positive = 1;
  wire [2:0] forward, reverse;
  wire busy;
  reg [5:0] gates = 6'b001001;
  integer round, from, to, changes = 0, still = 100, seed = 1;

  trimtab_commutator #(3, 4) commutator (clock, reset, selected, is_positive, forward, reverse, busy);

  always @(posedge clock) if (!reset) begin
    for (from = 0; from < 3; from = from + 1)
      for (to = 0; to < 3; to = to + 1)
        check("a short circuit", from != to && forward[from] && reverse[to], 0);
    check("a path for the current", is_positive ? |forward : |reverse, 1);

    if (gates != {forward, reverse}) check("a short step", still < 4, 0);
    changes <= changes + (gates != {forward, reverse});
    still <= gates != {forward, reverse} ? 1 : still + 1;
    gates <= {forward, reverse};
  end

  initial begin
    wake;
    selected = 2;
    cycles(30);
    check("the steps", changes, 4);
    check("the gates", {forward, reverse}, 6'b100100);
    selected = 3;
    cycles(30);
    check("the gates with no such input", {forward, reverse}, 6'b100100);

    for (round = 0; round < 500; round = round + 1) begin
      selected = $random(seed);
      if (!busy) is_positive = $random(seed);
      cycles(1 + {$random(seed)} % 24);
    end
    selected = 1;
    cycles(40);
    check("the last gates", {forward, reverse}, 6'b010010);
    conclude;
  end
endmodule
