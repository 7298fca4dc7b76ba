within Trimtab;
package Blocks "Signal blocks; declare an array of a scalar block to work on a vector or a matrix"
  extends Icons.Package;
end Blocks;
