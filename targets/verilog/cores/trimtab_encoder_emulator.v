// The signals of an incremental encoder. Each `load` gives the count that the shaft has reached,
// and the edges that lead there are spread evenly over the next PERIOD cycles. A load that comes
// early or late loses no edge: what is still owed is added to the next period.
`default_nettype none

module trimtab_encoder_emulator #(
  // Counts wrap round at 2^WIDTH. A count is one edge, so a line has four.
  parameter WIDTH = 16,
  parameter PERIOD = 1000,
  parameter COUNTS_PER_TURN = 4096
) (
  input wire clock,
  input wire reset,
  input wire load,
  input wire [WIDTH-1:0] count,
  // While the count rises, a leads b.
  output reg a,
  output reg b,
  // High at one count in each turn.
  output reg index,
  // The last load asked for more than an edge in each cycle, so the signals lag.
  output reg overspeed
);
  localparam BITS = $clog2(PERIOD + 1) > WIDTH ? $clog2(PERIOD + 1) + 1 : WIDTH + 1;
  localparam [31:0] CYCLES = PERIOD;
  localparam TURN_BITS = $clog2(COUNTS_PER_TURN);
  localparam [31:0] LAST = COUNTS_PER_TURN - 1;

  reg [WIDTH-1:0] position;
  reg [WIDTH-1:0] target;
  reg [TURN_BITS-1:0] angle;
  reg falls;
  // Bresenham's method: an edge is due whenever the credit reaches a whole period.
  reg [BITS-1:0] rate;
  reg [BITS-1:0] credit;

  wire [BITS-1:0] period = {{(BITS - $clog2(PERIOD + 1)) {1'b0}}, CYCLES[$clog2(PERIOD+1)-1:0]};
  wire [BITS-1:0] earned = credit + rate;
  wire moves = position != target && earned >= period;
  wire [WIDTH-1:0] next = !moves ? position : falls ? position - 1'b1 : position + 1'b1;
  wire [WIDTH-1:0] owed = count - next;
  wire [BITS-1:0] distance = {{(BITS - WIDTH) {1'b0}}, owed[WIDTH-1] ? -owed : owed};

  always @(posedge clock) begin
    if (reset) begin
      position <= {WIDTH{1'b0}};
      target <= {WIDTH{1'b0}};
      falls <= 1'b0;
      rate <= {BITS{1'b0}};
      credit <= {BITS{1'b0}};
      overspeed <= 1'b0;
    end else begin
      position <= next;
      credit <= load ? {BITS{1'b0}} : moves ? earned - period : earned;
      if (load) begin
        target <= count;
        falls <= owed[WIDTH-1];
        rate <= distance > period ? period : distance;
        overspeed <= distance > period;
      end
    end
  end

  always @(posedge clock) begin
    if (reset) angle <= {TURN_BITS{1'b0}};
    else if (moves && falls) angle <= angle == 0 ? LAST[TURN_BITS-1:0] : angle - 1'b1;
    else if (moves) angle <= angle == LAST[TURN_BITS-1:0] ? {TURN_BITS{1'b0}} : angle + 1'b1;

    a <= !reset && position[1] != position[0];
    b <= !reset && position[1];
    index <= !reset && angle == 0;
  end
endmodule

`default_nettype wire
