(* The low limit is wrong on purpose, so that the record holds a failure. *)
PROGRAM Guard
VAR
    P    : REAL;
    Trip : BOOL;
END_VAR
Trip := P < 1.5 OR P > 8.0;
END_PROGRAM
