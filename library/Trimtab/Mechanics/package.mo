within Trimtab;
package Mechanics "Drive trains: bodies, springs, friction and transmissions along one axis"
  extends Icons.Package;
end Mechanics;
