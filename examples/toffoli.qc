# An X under three controls, from three Toffoli gates and a borrowed wire.
.v a b c spare target
.i a b c target

BEGIN
tof a b spare
tof c spare target
tof a b spare
END
