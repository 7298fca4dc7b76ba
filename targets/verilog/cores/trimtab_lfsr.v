// Pseudo-random words from a linear feedback shift register with the polynomial
// x^32 + x^22 + x^2 + x + 1. It shifts 32 times in a cycle, so two words share no bit.
`default_nettype none

module trimtab_lfsr #(
  // Not 0.
  parameter [31:0] SEED = 32'd1
) (
  input wire clock,
  input wire reset,
  input wire advance,
  output reg [31:0] value
);
  function [31:0] leap(input [31:0] from);
    integer shift;
    begin
      leap = from;
      for (shift = 0; shift < 32; shift = shift + 1)
        leap = {leap[30:0], leap[31] ^ leap[21] ^ leap[1] ^ leap[0]};
    end
  endfunction

  // A small seed would begin with words that are nearly all zeros.
  localparam [31:0] FIRST = SEED * 32'h9e3779b1;

  always @(posedge clock) begin
    if (reset) value <= FIRST;
    else if (advance) value <= leap(value);
  end
endmodule

`default_nettype wire
