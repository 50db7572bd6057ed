// Plays a scale on conf/weft.conf. Each note is sent 0.1 s ahead, and lands on its exact sample.
(
var weft = NetAddr("127.0.0.1", 7770);

OSCdef(\weftError, { |message| message.postln }, '/weft/error');

Routine {
    [45, 47, 49, 50, 52, 54, 56, 57].do { |note|
        weft.sendBundle(0.1, ['/pulse/freq', note.midicps], ['/tone/freq', note.midicps * 4]);
        0.2.wait;
    };
}.play(SystemClock);
)
