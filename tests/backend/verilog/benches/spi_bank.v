// The register bank behind SPI. The tests of a generated board cover it behind a serial port.
module bench;
  `include "checks.vh"

  reg sck = 0, select_n = 1, mosi = 0;
  wire miso, received_valid, answer_valid, answer_ready, all_arrived, write;
  wire [7:0] received, answer;
  wire [31:0] inputs;
  wire [22:0] address;
  wire [15:0] write_data;
  reg [15:0] memory[0:3];
  reg [15:0] read_data, heard;
  integer arrivals = 0;

  trimtab_spi spi (
    clock, reset, sck, select_n, mosi, miso, received, received_valid, answer, answer_valid,
    answer_ready
  );
  trimtab_register_bank #(2, 2, 2) bank (
    clock, reset, received, received_valid, , answer, answer_valid, answer_ready, inputs,
    {inputs[15:0] + inputs[31:16], 16'h8001}, all_arrived, 1'b1, , , address, write, write_data,
    read_data
  );

  always @(posedge clock) begin
    if (all_arrived) arrivals <= arrivals + 1;
    if (write) memory[address] <= write_data;
    read_data <= memory[address];
  end

  task transfer(input integer bytes, input [47:0] bits);
    integer at;
    begin
      select_n = 0;
      for (at = 8 * bytes - 1; at >= 0; at = at - 1) begin
        mosi = bits[at];
        cycles(4);
        {sck, heard} = {1'b1, heard[14:0], miso};
        cycles(4);
        sck = 0;
      end
      cycles(2);
      select_n = 1;
      cycles(4);
    end
  endtask

  initial begin
    wake;
    transfer(3, {"A", 16'd1000});
    transfer(3, {"A", 16'd1200});
    check("arrivals after one input", arrivals, 0);
    transfer(3, {"B", 16'd34});
    check("arrivals after both", arrivals, 1);
    transfer(3, {"b", 16'd0});
    check("the second output", heard, 1234);
    transfer(3, {"a", 16'd0});
    check("the first output", heard, 16'h8001);
    transfer(6, {">", 24'd2, 16'hbeef});
    transfer(6, {"<", 24'd2, 16'd0});
    check("the word at an address", heard, 16'hbeef);
    check("arrivals at the end", arrivals, 1);
    conclude;
  end
endmodule
