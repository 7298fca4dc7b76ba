// A signed product, three cycles after its factors, which may be new in each cycle.
`default_nettype none

module trimtab_multiplier #(
  parameter LEFT = 16,
  parameter RIGHT = 16,
  // The bits of `right` in each partial product. With RIGHT, there is one, for a multiplier block.
  parameter SLICE = 8
) (
  input wire clock,
  input wire signed [LEFT-1:0] left,
  input wire signed [RIGHT-1:0] right,
  output reg signed [LEFT+RIGHT-1:0] result
);
  localparam WIDTH = LEFT + RIGHT;
  localparam ROWS = (RIGHT + SLICE - 1) / SLICE;

  reg signed [LEFT-1:0] left_factor;
  reg [RIGHT-1:0] right_factor;
  wire [WIDTH*ROWS-1:0] rows;

  genvar number;
  generate
    for (number = 0; number < ROWS; number = number + 1) begin : partial
      localparam LOW = number * SLICE;
      reg signed [WIDTH-LOW-1:0] row;

      // Only the last slice has a sign.
      if (number == ROWS - 1) begin : with_sign
        always @(posedge clock) row <= left_factor * $signed(right_factor[RIGHT-1:LOW]);
      end else begin : without_sign
        always @(posedge clock) row <= left_factor * $signed({1'b0, right_factor[LOW+:SLICE]});
      end
      assign rows[number*WIDTH+:WIDTH] = {row, {LOW{1'b0}}};
    end
  endgenerate

  function [WIDTH-1:0] sum_of(input [WIDTH*ROWS-1:0] terms);
    integer term;
    begin
      sum_of = terms[WIDTH-1:0];
      for (term = 1; term < ROWS; term = term + 1) sum_of = sum_of + terms[term*WIDTH+:WIDTH];
    end
  endfunction

  always @(posedge clock) begin
    left_factor <= left;
    right_factor <= right;
    result <= sum_of(rows);
  end
endmodule

`default_nettype wire
