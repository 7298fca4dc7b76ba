within;
package Trimtab "Blocks, peripherals, mechanics and electrical machines for control engineers"
  extends Icons.Package;
  annotation(version = "0.1.0");
end Trimtab;
