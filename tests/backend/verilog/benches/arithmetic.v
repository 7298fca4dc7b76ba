// The multiplier, the dividers and the delay line, for all operands of a small size.
module bench;
  `include "checks.vh"

  reg signed [4:0] left;
  reg signed [3:0] right;
  reg start = 0;
  wire signed [8:0] product, block_product;
  wire signed [12:0] long_product;
  wire signed [5:0] quotient, piped_quotient;
  wire [31:0] short_delay, long_delay;
  reg [31:0] now = 0;
  integer a, b;

  trimtab_multiplier #(5, 4, 0) multiplier (clock, left, right, product);
  trimtab_multiplier #(5, 4, 1) in_blocks (clock, left, right, block_product);
  trimtab_multiplier #(4, 9, 0) deeper (clock, right, {left, right}, long_product);
  trimtab_divider #(5, 4) divider (clock, start, left, right, quotient);
  trimtab_pipelined_divider #(5, 4) pipelined (clock, left, right, piped_quotient);
  trimtab_delay #(32, 2) short_line (clock, now, short_delay);
  trimtab_delay #(32, 8) long_line (clock, now, long_delay);

  always @(posedge clock) now <= now + 1;

  initial begin
    wake;
    for (a = -16; a < 16; a = a + 1)
      for (b = -8; b < 8; b = b + 1) begin
        {left, right, start} = {a[4:0], b[3:0], 1'b1};
        cycles(1);
        {left, right, start} = {9'bx, 1'b0};
        cycles(2);
        check("the product", product, a * b);
        check("the product in blocks", block_product, a * b);
        check("the long product", long_product, b * (16 * a + (b & 15)));
        cycles(4);
        check("the quotient", quotient, b == 0 ? 0 : a / b);
        check("the pipelined quotient", piped_quotient, b == 0 ? 0 : a / b);
        check("the short delay", short_delay, now - 2);
        check("the long delay", long_delay, now - 8);
      end
    conclude;
  end
endmodule
