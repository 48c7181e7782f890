//! Files, programs and their `VAR` blocks.

use super::{Parsed, Parser};
use crate::st::lexer::Token;
use crate::st::syntax::{Declaration, File, Program};
use crate::st::unsupported;

impl<'a> Parser<'a> {
    pub fn file(mut self) -> Parsed<File<'a>> {
        let mut file = File { source: self.source, shared: Vec::new(), programs: Vec::new() };
        loop {
            match self.peek() {
                Token::VarGlobal => self.variable_block(&mut file.shared)?,
                Token::Program => file.programs.push(self.program(&mut file.shared)?),
                Token::Semicolon => _ = self.advance(),
                Token::End => return Ok(file),
                _ => return Err(self.unexpected("`PROGRAM` or `VAR_GLOBAL`")),
            }
        }
    }

    fn program(&mut self, shared: &mut Vec<Declaration<'a>>) -> Parsed<Program<'a>> {
        self.advance();
        let name = self.name("the program's name")?;
        let mut locals = Vec::new();
        loop {
            match self.peek() {
                Token::Var => self.variable_block(&mut locals)?,
                Token::VarGlobal | Token::VarExternal => self.variable_block(shared)?,
                Token::Semicolon => _ = self.advance(),
                _ => break,
            }
        }
        let body = self.statements()?;
        self.expect(Token::EndProgram, "a statement or `END_PROGRAM`")?;
        Ok(Program { name, locals, body })
    }

    fn variable_block(&mut self, declarations: &mut Vec<Declaration<'a>>) -> Parsed<()> {
        let external = self.peek() == Token::VarExternal;
        self.advance();
        let constant = self.accept(Token::Constant);
        loop {
            match self.peek() {
                Token::Name => declarations.push(self.declaration(constant, external)?),
                Token::Semicolon => _ = self.advance(),
                _ => return self.expect(Token::EndVar, "a declaration or `END_VAR`"),
            }
        }
    }

    fn declaration(&mut self, constant: bool, external: bool) -> Parsed<Declaration<'a>> {
        let names = self.list(|parser| parser.name("a name"))?;
        self.expect(Token::Colon, "`:` and a type")?;
        if self.peek() == Token::Open {
            return Err(unsupported::refuse(self.source, self.span(), "an enumeration"));
        }
        let type_name = self.name("a type")?;
        if unsupported::is_type(type_name.text) {
            let feature = format!("the type `{}`", type_name.text.to_uppercase());
            return Err(unsupported::refuse(self.source, type_name.span, &feature));
        }
        if self.peek() == Token::Open {
            return Err(unsupported::refuse(self.source, self.span(), "a subrange"));
        }
        let initial = self.accept(Token::Assign).then(|| self.expression()).transpose()?;
        self.semicolon()?;
        Ok(Declaration { names, type_name, initial, constant, external })
    }
}
