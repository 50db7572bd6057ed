<!DOCTYPE patchbay>
<!-- For qjackctl's Patchbay: Weft's outputs to the first two of the sound card. -->
<patchbay name="weft" version="0.9.9">
 <output-sockets>
  <socket name="weft" client="weft" type="jack-audio" exclusive="off">
   <plug>out_1</plug>
   <plug>out_2</plug>
  </socket>
 </output-sockets>
 <input-sockets>
  <socket name="weft" client="weft" type="jack-audio" exclusive="off">
   <plug>in_1</plug>
   <plug>in_2</plug>
  </socket>
  <socket name="system" client="system" type="jack-audio" exclusive="off">
   <plug>playback_1</plug>
   <plug>playback_2</plug>
  </socket>
 </input-sockets>
 <slots/>
 <cables>
  <cable output="weft" input="system" type="jack-audio"/>
 </cables>
</patchbay>
