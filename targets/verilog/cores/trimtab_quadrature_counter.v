// Counts each edge of an incremental encoder, upwards while a leads b. The signals may come from
// another clock. A reset has to last for three cycles, so that it sees where they stand.
`default_nettype none

module trimtab_quadrature_counter #(
  parameter WIDTH = 16
) (
  input wire clock,
  input wire reset,
  input wire a,
  input wire b,
  output reg [WIDTH-1:0] count,
  // Both signals once changed at a time, so the count is wrong. Only a reset clears it.
  output reg missed
);
  // The first two of each guard against metastability.
  reg [2:0] a_samples;
  reg [2:0] b_samples;

  wire a_changes = a_samples[1] != a_samples[2];
  wire b_changes = b_samples[1] != b_samples[2];
  wire rises = a_samples[1] != b_samples[2];

  always @(posedge clock) begin
    a_samples <= {a_samples[1:0], a};
    b_samples <= {b_samples[1:0], b};

    if (reset) count <= {WIDTH{1'b0}};
    else if (a_changes != b_changes) count <= rises ? count + 1'b1 : count - 1'b1;
    missed <= !reset && (missed || (a_changes && b_changes));
  end
endmodule

`default_nettype wire
