//! The compiled part of the R package: a request in, a reply out.
//!
//! Only R's own thread touches R. It copies the request, waits while other threads do the task, and
//! hands the reply to `init.c`. Failures are replies too, and R code raises them.

mod from_r;
mod items;
mod object;
mod placing;
mod predicting;
mod state;
mod tasks;
mod to_r;

use std::ffi::{c_int, c_void};

use roughcov_base::catch_panic;
use roughcov_bridge::{Failure, Item, Language, News, Progress, call, record};

use crate::from_r::Request;
use crate::object::Object;
use crate::state::State;
use crate::tasks::Answer;

unsafe extern "C" {
    fn roughcov_carry_on(session: Object, news: *const c_void) -> c_int;
}

struct Reply {
    /// A record, whose first element is kept for the state.
    item: Item,
    state: Option<Box<State>>,
}

impl Reply {
    fn new(elements: Vec<(&str, Item)>, state: Option<Box<State>>) -> Box<Self> {
        let all = [("state", Item::Nothing)].into_iter().chain(elements);
        let item = to_r::without_nuls(record(all));
        Box::new(Self { item, state })
    }
}

#[unsafe(no_mangle)]
extern "C" fn roughcov_answer(request: Object, session: Object) -> Box<Reply> {
    let outcome = catch_panic(|| answer(request, session));
    let (class, message) = match outcome.unwrap_or_else(|panic| Err(Failure::Other(panic))) {
        Ok(Answer { item, analysis }) => {
            return Reply::new(vec![("value", item)], analysis.map(State::new));
        }
        Err(Failure::BadInput(message)) => ("roughcov_input_error", message),
        Err(Failure::Io(message)) => ("roughcov_io_error", message),
        Err(Failure::Other(message)) => ("roughcov_failure", message),
        Err(Failure::Interrupted) => ("roughcov_failure", "interrupted".to_owned()),
    };
    let class = Item::Text(class.to_owned());
    Reply::new(
        vec![("failure", class), ("message", Item::Text(message))],
        None,
    )
}

#[unsafe(no_mangle)]
extern "C" fn roughcov_reply_item(reply: &Reply) -> &Item {
    &reply.item
}

#[unsafe(no_mangle)]
extern "C" fn roughcov_take_state(reply: &mut Reply) -> Option<Box<State>> {
    reply.state.take()
}

#[unsafe(no_mangle)]
extern "C" fn roughcov_free_reply(_: Box<Reply>) {}

fn answer(request: Object, session: Object) -> Result<Answer, Failure> {
    let request = Request::new(request).map_err(|error| Failure::new(&error, Language::R))?;
    let carry_on = |news: News| {
        let share = |stage: Progress| Item::Number(stage.done as f64 / stage.total.max(1) as f64);
        let news = to_r::without_nuls(record([
            ("share", news.progress.map_or(Item::Nothing, share)),
            ("notes", Item::Texts(news.notes)),
            ("warnings", Item::Texts(news.warnings)),
        ]));
        // SAFETY: this is R's thread, the session is protected, and the callee holds back jumps.
        unsafe { roughcov_carry_on(session, to_r::opaque(&news)) != 0 }
    };
    call(Language::R, request.threads, carry_on, |monitor| {
        tasks::run(request, monitor)
    })
}
