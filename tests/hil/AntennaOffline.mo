model AntennaOffline "AntennaRig with the registers and the arithmetic of its controller.c"
  function register
    input Real value;
    input Integer bits;
    output Integer word = min(max(integer(value * 2 ^ bits + 0.5), -32768), 32767);
  end register;

  function limit
    input Integer value;
    input Integer bound;
    output Integer limited = min(max(value, -bound), bound);
  end limit;

  AntennaRig rig(torque = torque);
  discrete Real torque[2](each start = 0, each fixed = true);
  Integer error[2];
  Integer lag[2];
  Integer errorSum[2](each start = 0, each fixed = true);
  Integer speedSum[2](each start = 0, each fixed = true);
equation
  for i in 1:2 loop
    when sample(0, 1e-3) then
      error[i] = register(rig.error[i], 15);
      errorSum[i] = limit(pre(errorSum[i]) + error[i], 1048576);
      lag[i] = limit(div(3000 * error[i] + 15 * errorSum[i], 2048), 7680) - register(rig.motorSpeed[i], 6);
      speedSum[i] = limit(pre(speedSum[i]) + lag[i], 618000);
      torque[i] = limit(div(640 * lag[i] + 48 * speedSum[i], 1000), 29696) / 1024;
    end when;
  end for;
end AntennaOffline;
