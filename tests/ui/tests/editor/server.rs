//! Just enough of a client to put questions to rust-analyzer about one file.

use serde_json::{Value, json};
use std::io::{BufRead as _, BufReader, Read as _, Write as _};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

/// The errors with which a server asks for a request to be made again.
const TRY_AGAIN: [i64; 2] = [-32801, -32802];

pub struct Server {
    process: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
    /// The last number given to a request, or to a version of the file.
    serial: u64,
}

impl Server {
    /// Starts a server on the package at `root`, and opens its `src/main.rs` once all is loaded.
    pub fn start(root: &Path) -> Self {
        let program = std::env::var_os("RUST_ANALYZER").unwrap_or("rust-analyzer".into());
        let mut command = Command::new(program);
        command.current_dir(root).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().expect("RUST_ANALYZER should name the server");
        let replies = BufReader::new(process.stdout.take().unwrap());
        let root = format!("file://{}", root.display());
        let mut server = Self { process, replies, uri: format!("{root}/src/main.rs"), serial: 0 };
        let capabilities = json!({
            "experimental": { "serverStatusNotification": true },
            "textDocument": { "diagnostic": {}, "hover": { "contentFormat": ["markdown"] } },
        });
        let options = json!({ "checkOnSave": false, "cachePriming": { "enable": false } });
        server.request(
            "initialize",
            &json!({ "rootUri": root, "capabilities": capabilities, "initializationOptions": options }),
        );
        server.send(json!({ "method": "initialized", "params": {} }));
        while server.receive()["params"]["quiescent"] != true {}
        let file = json!({ "uri": server.uri, "languageId": "rust", "version": 0, "text": "" });
        server
            .send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": file } }));
        server
    }

    /// Makes `text` the file's content, and asks `textDocument/QUESTION` at a byte offset in it.
    pub fn ask(&mut self, question: &str, text: &str, offset: usize) -> Value {
        self.serial += 1;
        let file = json!({ "uri": self.uri, "version": self.serial });
        let change = json!({ "textDocument": file, "contentChanges": [{ "text": text }] });
        self.send(json!({ "method": "textDocument/didChange", "params": change }));
        let before = &text[..offset];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        let params = json!({ "textDocument": file, "position": position, "newName": "renamed" });
        self.request(&format!("textDocument/{question}"), &params)
    }

    fn request(&mut self, method: &str, params: &Value) -> Value {
        for _ in 0..20 {
            self.serial += 1;
            let id = self.serial;
            self.send(json!({ "id": id, "method": method, "params": params }));
            let mut reply = self.receive();
            while reply["id"] != id || reply.get("method").is_some() {
                reply = self.receive();
            }
            if !TRY_AGAIN.iter().any(|code| reply["error"]["code"] == *code) {
                return reply["result"].take();
            }
            std::thread::sleep(std::time::Duration::from_millis(500));
        }
        panic!("the server never answered {method}");
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let (message, input) = (message.to_string(), self.process.stdin.as_mut().unwrap());
        write!(input, "Content-Length: {}\r\n\r\n{message}", message.len()).unwrap();
    }

    /// The next message. If it is a request, it gets an empty answer.
    fn receive(&mut self) -> Value {
        let headers = (&mut self.replies).lines().map(Result::unwrap);
        let headers: Vec<_> = headers.take_while(|line| !line.is_empty()).collect();
        let length = headers.iter().find_map(|line| line.strip_prefix("Content-Length: "));
        let mut body = vec![0; length.expect("the server ended").parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        if let (Some(id), Some(_)) = (message.get("id"), message.get("method")) {
            self.send(json!({ "id": id, "result": null }));
        }
        message
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
