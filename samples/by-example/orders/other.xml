<orders day="Friday">
  <order number="1107">
    <customer>Moor Inn</customer>
    <billed-in>London</billed-in>
    <sent-to>Goathland</sent-to>
    <weight unit="kg">12</weight>
  </order>
  <order number="1108">
    <customer>Abbey School</customer>
    <billed-in>London</billed-in>
    <sent-to>Ripon</sent-to>
    <weight unit="kg">60</weight>
    <remark>Before eight</remark>
  </order>
  <order number="1109">
    <customer>Dock Stores</customer>
    <billed-in>London</billed-in>
    <sent-to>Hull</sent-to>
    <weight unit="t">1</weight>
  </order>
</orders>
