// A signed quotient, rounded towards zero, LEFT + 2 cycles after its operands, which may be new in
// each cycle. Dividing by 0 gives 0. It is restoring division, with one stage for each bit.
`default_nettype none

module trimtab_pipelined_divider #(
  parameter LEFT = 16,
  parameter RIGHT = 16
) (
  input wire clock,
  input wire signed [LEFT-1:0] left,
  input wire signed [RIGHT-1:0] right,
  output reg signed [LEFT:0] result
);
  // Each holds a word for every stage, the newest at the bottom.
  reg [LEFT*(LEFT+1)-1:0] digits;
  reg [RIGHT*(LEFT+1)-1:0] divisors;
  reg [RIGHT*LEFT-1:0] rests;
  reg [LEFT:0] are_negative;

  wire [RIGHT*(LEFT+1)-1:0] all_rests = {rests, {RIGHT{1'b0}}};
  wire [LEFT-1:0] quotient = digits[LEFT*LEFT+:LEFT];
  wire unused = &{1'b0, all_rests[RIGHT*LEFT+:RIGHT]};

  genvar stage;
  generate
    for (stage = 0; stage < LEFT; stage = stage + 1) begin : stages
      wire [LEFT-1:0] so_far = digits[LEFT*stage+:LEFT];
      wire [RIGHT:0] raised = {all_rests[RIGHT*stage+:RIGHT], so_far[LEFT-1]};
      wire [RIGHT:0] reduced = raised - {1'b0, divisors[RIGHT*stage+:RIGHT]};
      wire fits = !reduced[RIGHT];

      always @(posedge clock) begin
        digits[LEFT*(stage+1)+:LEFT] <= {so_far[LEFT-2:0], fits};
        rests[RIGHT*stage+:RIGHT] <= fits ? reduced[RIGHT-1:0] : raised[RIGHT-1:0];
      end
    end
  endgenerate

  always @(posedge clock) begin
    digits[LEFT-1:0] <= left[LEFT-1] ? -left : left;
    divisors <= {divisors[RIGHT*LEFT-1:0], right[RIGHT-1] ? -right : right};
    are_negative <= {are_negative[LEFT-1:0], left[LEFT-1] != right[RIGHT-1]};

    if (divisors[RIGHT*LEFT+:RIGHT] == {RIGHT{1'b0}}) result <= {(LEFT + 1) {1'b0}};
    else result <= are_negative[LEFT] ? -{1'b0, quotient} : {1'b0, quotient};
  end
endmodule

`default_nettype wire
