// A signed quotient, rounded towards zero, LEFT + 2 cycles after `start`. Dividing by 0 gives 0.
// It is restoring division, with one bit in each cycle.
`default_nettype none

module trimtab_divider #(
  parameter LEFT = 16,
  parameter RIGHT = 16
) (
  input wire clock,
  input wire start,
  input wire signed [LEFT-1:0] left,
  input wire signed [RIGHT-1:0] right,
  output reg signed [LEFT:0] result
);
  // The bits of the dividend leave at the top as those of the quotient enter at the bottom.
  reg [LEFT-1:0] digits;
  reg [RIGHT-1:0] divisor;
  reg [RIGHT-1:0] rest;
  reg is_negative;

  wire [RIGHT:0] raised = {rest, digits[LEFT-1]};
  wire [RIGHT:0] reduced = raised - {1'b0, divisor};
  wire fits = !reduced[RIGHT];

  always @(posedge clock) begin
    if (start) begin
      digits <= left[LEFT-1] ? -left : left;
      divisor <= right[RIGHT-1] ? -right : right;
      rest <= {RIGHT{1'b0}};
      is_negative <= left[LEFT-1] != right[RIGHT-1];
    end else begin
      digits <= {digits[LEFT-2:0], fits};
      rest <= fits ? reduced[RIGHT-1:0] : raised[RIGHT-1:0];
    end

    if (divisor == {RIGHT{1'b0}}) result <= {(LEFT + 1) {1'b0}};
    else result <= is_negative ? -{1'b0, digits} : {1'b0, digits};
  end
endmodule

`default_nettype wire
