(* Everything local and in lower case, limits written in place, and no ReductionALARM. *)
program protection
var
    p_in1, p_in2, t_in1, t_in2, t_room : real;
    gasalarm, valvecmd : bool;
    alarmp_in1, alarmp_in2, alarmt_in1, alarmt_in2, alarmroomtemp : bool;
end_var
valvecmd := gasalarm;
alarmp_in1 := false; alarmp_in2 := false; alarmt_in1 := false; alarmt_in2 := false; alarmroomtemp := false;
if p_in1 <= 3 or p_in1 >= 8 then alarmp_in1 := true; valvecmd := true; end_if
if p_in2 <= 0.2 or p_in2 >= 0.45 then alarmp_in2 := true; valvecmd := true; end_if
if t_in1 <= -10 or t_in1 >= 40 then alarmt_in1 := true; valvecmd := true; end_if
if t_in2 <= -15 or t_in2 >= 35 then alarmt_in2 := true; valvecmd := true; end_if
if t_room <= 5 or t_room >= 40 then alarmroomtemp := true; valvecmd := true; end_if
end_program
