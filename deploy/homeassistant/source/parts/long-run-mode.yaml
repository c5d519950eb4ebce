# A run does not end by itself. It sends, waits for a change and sends again, until the next trigger
# replaces it. So it can remember what it has sent, and the recorder does not store a run for each change.
mode: restart
