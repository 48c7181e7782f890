//! Programs in the style of each vendor's export.

use super::*;

pub const CODESYS: &str = "{attribute 'qualified_only'}\r
    TYPE E_State : (Idle := 0, Running := 10) DINT; END_TYPE\r
    VAR_GLOBAL RETAIN PERSISTENT nStarts : UDINT; xRun AT %IX0.1 : BOOL := TRUE; xSame AT %IX0.1 : BOOL; END_VAR\r
    FUNCTION_BLOCK PUBLIC FB_Pump\r
    VAR_INPUT xStart : BOOL; END_VAR VAR_INPUT CONSTANT tDelay : TIME := T#100MS; END_VAR\r
    VAR_OUTPUT {attribute 'symbol' := 'a}b'} eState : E_State; xSeen AT %Q* : BOOL; END_VAR\r
    VAR ton : TON; Step : INT; END_VAR\r
    ton(IN := xStart, PT := tDelay, Q => , ET => ); xSeen S= ton.Q;\r
    IF ton.Q AND eState <> E_State.Running THEN eState := E_State.Running; GVL.nStarts := GVL.nStarts + 1; END_IF\r
    END_FUNCTION_BLOCK\r
    PROGRAM PLC_PRG VAR fbPump : FB_Pump; aOld : ARRAY [1..3] OF INT := 1, 2(5); END_VAR\r
    fbPump(xStart := xSame AND %IX0.1);\r
    END_PROGRAM\r\n";

#[test]
fn a_codesys_export_runs() {
    assert_eq!(trace(CODESYS, 3, "fbPump.eState nStarts fbPump.xSeen aOld[3]"), "0 0 0 5 | 10 1 1 5 | 10 1 1 5");
}

pub const OPENPLC: &str = "PROGRAM Counter
      VAR_INPUT Gain : INT := 1; END_VAR VAR_OUTPUT n : INT; END_VAR VAR_EXTERNAL Log : DINT; END_VAR
      n := n + Gain; Log := Log * 10 + Gain;
    END_PROGRAM
    PROGRAM Unused VAR_EXTERNAL Log : DINT; END_VAR Log := 0; END_PROGRAM
    CONFIGURATION Config0
      VAR_GLOBAL Log : DINT := 9; Seen : INT; END_VAR
      RESOURCE Res0 ON PLC
        TASK late(INTERVAL := T#20ms, PRIORITY := 1);
        TASK early(INTERVAL := T#20ms, PRIORITY := 0);
        PROGRAM instance0 WITH late : Counter;
        PROGRAM instance1 WITH early : Counter (Gain := 2, n => Seen);
      END_RESOURCE
    END_CONFIGURATION";

#[test]
fn a_configuration_runs_its_instances_by_priority() {
    assert_eq!(trace(OPENPLC, 2, "Log instance0.n Seen"), "921 1 2 | 92121 2 4");
    let two_rates = OPENPLC.replacen("T#20ms", "T#1s", 1);
    assert!(build(&[&two_rates]).unwrap_err().to_string().contains("second INTERVAL"));
}

pub const SIEMENS: &str = r#"FUNCTION "Add one" : Void
    { S7_Optimized_Access := 'TRUE' }
    VERSION : 0.1
       VAR_IN_OUT value : Int; END_VAR
    BEGIN
        #value += 1;
    END_FUNCTION
    ORGANIZATION_BLOCK "Main"
    TITLE = The operator's cycle
       VAR delay {InstructionName := 'TON_TIME'} : TON_TIME; data : Struct count : Int; END_STRUCT; region : Int; END_VAR
    BEGIN
        REGION Count, if it's time
            #delay(IN := TRUE, PT := T#100ms);
            IF #delay.Q THEN "Add one"(value := #data.count); END_IF;
        END_REGION
        region := #data.count * 2;
    END_ORGANIZATION_BLOCK"#;

#[test]
fn a_siemens_source_runs() {
    assert_eq!(trace(SIEMENS, 3, "data.count region"), "0 0 | 1 2 | 2 4");
}

#[test]
fn quotes_pick_the_global_and_a_hash_the_local() {
    let text = r#"VAR_GLOBAL n : INT := 1; END_VAR
        FUNCTION F : INT VAR_INPUT n : INT; END_VAR #F := #n * 10 + "n"; END_FUNCTION PROGRAM p n := F(2); END_PROGRAM"#;
    assert_eq!(trace(text, 1, "n"), "21");
}
