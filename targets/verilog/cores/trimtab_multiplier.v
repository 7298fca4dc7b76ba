// A signed product, three cycles after its factors, which may be new in each cycle.
`default_nettype none

module trimtab_multiplier #(
  parameter LEFT = 16,
  // At least 2.
  parameter RIGHT = 16,
  // With 1 it is left to the device's multiplier blocks. With 0 it is a tree of adders, in less
  // than half of the logic that synthesis makes of a `*`.
  parameter DSP = 0
) (
  input wire clock,
  input wire signed [LEFT-1:0] left,
  input wire signed [RIGHT-1:0] right,
  output reg signed [LEFT+RIGHT-1:0] result
);
  localparam ROWS = RIGHT / 2 + 1;
  localparam LEVELS = $clog2(ROWS);
  // The level of the tree that is a register.
  localparam HELD = LEVELS > 2 ? 2 : 1;

  reg signed [LEFT-1:0] factor;
  always @(posedge clock) factor <= left;

  genvar level, number;
  generate
    if (DSP != 0) begin : in_blocks
      reg signed [RIGHT-1:0] other;
      reg signed [LEFT+RIGHT-1:0] product;

      always @(posedge clock) begin
        other <= right;
        product <= factor * other;
        result <= product;
      end
    end else begin : in_logic
      // With 1 added to each, the digits of `right` in base 4 stand for -1, 0, 1 and 2. One bit of
      // a row then rests on only four others.
      reg [2*ROWS-1:0] digits;
      always @(posedge clock) digits <= {{(2 * ROWS - RIGHT) {right[RIGHT-1]}}, right} + {ROWS{2'b01}};

      for (level = 0; level <= LEVELS; level = level + 1) begin : levels
        localparam WIDTH = LEFT + (2 << level);

        for (number = 0; number << level < ROWS; number = number + 1) begin : nodes
          // The sum of the node's rows is `sum` + `owed`. A negative row is only inverted, and the
          // 1 that it lacks becomes the carry into a later adder.
          wire [WIDTH-1:0] sum;
          wire owed;
          reg [WIDTH-1:0] sum_out;
          reg owed_out;

          if (level == 0) begin : row
            wire [1:0] digit = digits[2*number+:2];
            wire [WIDTH-1:0] once = {{2{factor[LEFT-1]}}, factor};
            wire [WIDTH-1:0] multiple = digit == 2'd0 ? ~once
                                      : digit == 2'd1 ? {WIDTH{1'b0}}
                                      : digit == 2'd2 ? once : once << 1;
            assign sum = multiple + {{(WIDTH - 1) {1'b0}}, number == 0 && digit == 2'd0};
            assign owed = number != 0 && digit == 2'd0;
          end else begin : pair
            localparam SHIFT = 1 << level;
            localparam HALF = WIDTH - SHIFT;
            wire [HALF-1:0] low = levels[level-1].nodes[2*number].sum_out;
            wire [HALF-1:0] upper = {{SHIFT{low[HALF-1]}}, low[HALF-1:SHIFT]};

            assign owed = levels[level-1].nodes[2*number].owed_out;
            if ((2 * number + 1) << (level - 1) < ROWS) begin : of_two
              wire [HALF-1:0] high = levels[level-1].nodes[2*number+1].sum_out;
              wire carry = levels[level-1].nodes[2*number+1].owed_out;
              assign sum = {upper + high + {{(HALF - 1) {1'b0}}, carry}, low[SHIFT-1:0]};
            end else begin : of_one
              assign sum = {upper, low[SHIFT-1:0]};
            end
          end

          if (level == HELD) begin : held
            always @(posedge clock) {sum_out, owed_out} <= {sum, owed};
          end else begin : passed
            always @* {sum_out, owed_out} = {sum, owed};
          end
        end
      end

      wire [LEFT+(2<<LEVELS)-1:0] total = levels[LEVELS].nodes[0].sum_out;
      wire unused = &{1'b0, total, levels[LEVELS].nodes[0].owed_out};
      always @(posedge clock) result <= total[LEFT+RIGHT-1:0];
    end
  endgenerate
endmodule

`default_nettype wire
