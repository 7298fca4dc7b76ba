// Talks to the generated board of Pid.mo in fixed16 through its serial port. With an error of 1 and
// no integral or derivative gain, the command is kp.
module bench;
  `include "checks.vh"

  reg rx = 1;
  wire tx, lost;
  reg [15:0] heard;
  integer bit_number;

  Pid_board #(.CLOCK_HZ(8), .BAUD(1)) board (.clock(clock), .rx(rx), .tx(tx), .lost(lost));

  task send(input integer bytes, input [47:0] bits);
    integer at, number;
    reg [9:0] frame;
    for (at = bytes - 1; at >= 0; at = at - 1) begin
      frame = {1'b1, bits[8*at+:8], 1'b0};
      for (number = 0; number < 10; number = number + 1) begin
        rx = frame[number];
        cycles(8);
      end
    end
  endtask

  always @(negedge tx) begin
    heard = heard << 8;
    cycles(4);
    for (bit_number = 0; bit_number < 8; bit_number = bit_number + 1) begin
      cycles(8);
      heard[bit_number] = tx;
    end
    cycles(8);
  end

  initial begin
    cycles(300);
    // The gains have the addresses 0, 3 and 4. kp has the format Q3.12, and the signals Q4.11.
    send(6, {">", 24'd0, 16'd10240});
    send(6, {">", 24'd3, 16'd0});
    send(6, {">", 24'd4, 16'd0});
    send(3, {"A", 16'd6144});
    send(3, {"B", 16'd4096});
    send(1, "a");
    cycles(250);
    check("the command", heard, 5120);

    send(4, {"<", 24'd0});
    cycles(250);
    check("kp", heard, 10240);
    check("lost", lost, 0);
    conclude;
  end
endmodule
